import { findProgram } from "../../src/platform/programs.ts";

/** Where a program is installed, if it is. Debian keeps servers such as nginx outside an ordinary user's PATH. */
export function locate(program) {
  const env = Deno.env.toObject();
  return findProgram(program, env, ".") ?? findProgram(program, { PATH: "/usr/sbin" }, ".");
}

/** `Deno.test` for tests that need outside programs. Without one, the test is skipped, and its name says why. */
export function testWith(...programs) {
  const missing = programs.filter((program) => !locate(program));
  return (name, fn) =>
    Deno.test({
      name: missing.length > 0 ? `${name} (skipped: ${missing.join(", ")} not installed)` : name,
      ignore: missing.length > 0,
      fn,
    });
}
