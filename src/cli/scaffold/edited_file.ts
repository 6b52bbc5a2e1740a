import { basename, join } from "@std/path";
import { commandsOf } from "../../builtins/shared/script_line.ts";
import { decodeText } from "../../formats/text.ts";
import { BuildError, ConfigurationError } from "../../platform/errors.ts";
import { runProcess } from "../../platform/process.ts";
import { findProgram } from "../../platform/programs.ts";
import { withScratch } from "../../platform/with_scratch.ts";
import { printable } from "../project_folder.ts";

/** The most lines that may differ. The time to find a difference grows with the square of that. */
const MOST_EDITS = 2000;

/** How the template's file differs from the one that is there, as a unified diff. */
export async function differenceOf(path: string, old: Uint8Array, fresh: Uint8Array): Promise<string> {
  const [before, after] = [old, fresh].map((bytes) => decodeText(bytes).text);
  if ((before + after).includes("\0")) return "The files are not text.\n";
  const { createTwoFilesPatch } = await import("diff");
  const patch = createTwoFilesPatch(path, path, before, after, "yours", "the template's", {
    maxEditLength: MOST_EDITS,
  });
  if (patch === undefined) return `More than ${MOST_EDITS} lines differ.\n`;
  return patch.slice(patch.indexOf("\n--- ") + 1).split("\n").map(printable).join("\n");
}

/** The words of `--merger`: a program, or a program with arguments. */
export function mergerCommand(merger: string): string[] {
  const exists = (program: string): boolean => findProgram(program, Deno.env.toObject(), Deno.cwd()) !== undefined;
  const [words = [""], ...more] = exists(merger) ? [[merger]] : commandsOf(merger);
  if (more.length === 0 && exists(words[0])) return words;
  throw new ConfigurationError(`The merger "${merger}" is not a program`, {
    remedy: "Name one that takes three files: yours, the template's, and the one to write.",
  });
}

/** What a merger makes of the two. It works on copies, so that one that fails or is stopped loses nothing. */
export async function merge(
  command: readonly string[],
  file: { path: string; old: Uint8Array; fresh: Uint8Array },
): Promise<Uint8Array> {
  return await withScratch(async (folder) => {
    const [old, fresh, output] = [".old", ".new", ""].map((ending) => join(folder, basename(file.path) + ending));
    for (const path of [old, fresh, output]) Deno.writeFileSync(path, path === fresh ? file.fresh : file.old);
    const options = { cwd: Deno.cwd(), env: Deno.env.toObject(), interactive: true };
    const { code } = await runProcess([...command, old, fresh, output], options);
    if (code === 0) return Deno.readFileSync(output);
    throw new BuildError(`The merger ended with code ${code}, so "${file.path}" stays as it was`, {
      remedy: "Run the same command again to go on, or leave out --merger to see the difference.",
    });
  });
}
