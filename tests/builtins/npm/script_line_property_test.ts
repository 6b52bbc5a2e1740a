import { assert, assertEquals } from "@std/assert";
import { canParse } from "@std/semver";
import * as fc from "fast-check";
import { splitNodeTest } from "../../../src/builtins/npm/node_test.ts";
import { npmVersion } from "../../../src/builtins/npm/npm_version.ts";
import { commandsOf, variablesIn } from "../../../src/builtins/shared/script_line.ts";
import { escapePattern } from "../../../src/kit/testing/test_runner.ts";
import { formatCommand } from "../../../src/platform/programs.ts";
import { propertyOptions } from "../../support/property.ts";
import { unlessRefused } from "../../support/refusal.ts";

const text = fc.string({ unit: fc.constantFrom(..."ab \"'\\;&|$*=-\n(é.^[{+?") });
const quoted = [formatCommand, (words) => words.map((word) => `"${word.replace(/["\\$]/g, "\\$&")}"`).join(" ")];

Deno.test("commands that are quoted and joined read back word for word", async () => {
  const commands = fc.array(fc.array(text, { minLength: 1 }));
  await fc.assert(
    fc.property(
      commands,
      fc.constantFrom(...quoted),
      fc.constantFrom(" && ", ";", "||", " | "),
      (all, quote, joint) => {
        assertEquals(commandsOf(all.map((words) => quote(words)).join(joint)), all);
      },
    ),
    propertyOptions(300),
  );
});

Deno.test("an escaped filter matches its own text and no other", async () => {
  await fc.assert(
    fc.property(text, text, (a, b) => {
      const pattern = new RegExp(`^(?:${escapePattern(a)})$`, "u");
      assert(pattern.test(a) && pattern.test(b) === (a === b));
    }),
    propertyOptions(300),
  );
});

Deno.test("a version is taken just if it is a semantic version", async () => {
  const part = fc.constantFrom("0", "1", "01", "a", "0a", "-", "+", ".", "_");
  const version = fc.tuple(
    fc.constantFrom("1.2.3", "1.2.3-", "1.2.", "01.2.3"),
    fc.string({ unit: part, maxLength: 5 }),
  );
  await fc.assert(
    fc.property(version.map((parts) => parts.join("")), (version) => {
      assertEquals(unlessRefused(() => npmVersion(version)) !== undefined, canParse(version));
    }),
    propertyOptions(500),
  );
});

Deno.test("each variable of a script is found once, however it is written", async () => {
  const use = fc.tuple(fc.stringMatching(/^[A-Z_]\w{0,3}$/), fc.constantFrom("$#", "${#}", '"${#:-a}"', "%#%"));
  await fc.assert(
    fc.property(fc.array(use), (uses) => {
      const script = uses.map(([name, form]) => form.split("#").join(name)).join(" 50% $1 ");
      assertEquals(variablesIn(script), [...new Set(uses.map(([name]) => name))]);
    }),
    propertyOptions(200),
  );
});

Deno.test("the paths of node --test are told from its flags and their values", async () => {
  const flag = fc.constantFrom(["--test-only"], ["--import", "tsx"], ["-r", "a.js"], ["--test-reporter=tap"], [
    "--test-timeout",
    "5",
  ]);
  const flags = fc.array(flag).map((all) => all.flat());
  await fc.assert(
    fc.property(flags, flags, fc.array(text.map((name) => `test/${name}`)), (before, after, paths) => {
      const start = ["node", ...before, "--test", ...after];
      assertEquals(splitNodeTest([...start, ...paths]), { start, paths });
    }),
    propertyOptions(200),
  );
});
