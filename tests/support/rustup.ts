import { join } from "@std/path";
import { statOf } from "../../src/platform/file_system.ts";

/** Where `cargo` is rustup's, it finds its toolchains through the home, and a test's project has a home of its own. */
export async function linkRustup(project) {
  const toolchains = Deno.env.get("RUSTUP_HOME") ?? join(Deno.env.get("HOME"), ".rustup");
  if (statOf(toolchains)) await Deno.symlink(toolchains, join(project.home, ".rustup"));
}
