import { findProgram } from "../../src/platform/programs.ts";

/** `deno task test:quick` sets the variable, and leaves out the tests that need one of these. */
const SLOW = Deno.env.has("QUICK_TESTS") ? ["chromium", "nginx", "pwsh", "tmux", "turborepo-remote-cache"] : [];

/** Where a program is installed, if it is. Debian keeps servers such as nginx outside an ordinary user's PATH. */
export function locate(program) {
  const env = Deno.env.toObject();
  return findProgram(program, env, ".") ?? findProgram(program, { PATH: "/usr/sbin" }, ".");
}

/** `Deno.test` for tests that need outside programs. Without one, the test is skipped, and its name says why. */
export function testWith(...programs) {
  const missing = programs.filter((program) => !locate(program));
  const slow = programs.find((program) => SLOW.includes(program));
  const reason = missing.length > 0 ? `${missing.join(", ")} not installed` : slow && `${slow} is slow`;
  return (name, fn) => Deno.test({ name: reason ? `${name} (skipped: ${reason})` : name, ignore: !!reason, fn });
}
