import { assertEquals, assertThrows } from "@std/assert";
import { globToRegExp } from "@std/path";
import * as fc from "fast-check";
import { Globs } from "../../src/files/globs.ts";
import { ConfigurationError } from "../../src/platform/errors.ts";
import { propertyOptions } from "../support/property.ts";

const matches = (patterns, path) => new Globs(Deno.cwd(), patterns).matches(path);

Deno.test("patterns match as documented", () => {
  const cases = [
    [["src"], "src/a/.b", true],
    [["./src/"], "src/a", true],
    [["."], "anything", true],
    [["src"], "src2/a", false],
    [["*.c"], "src/a.c", false],
    [["**/*.c"], ".hidden/a.c", true],
    [["**/*.{c,h}"], "a.h", true],
    [["{src,lib/x}/*"], "lib/x/a", true],
    [["a?[0-9]"], "ab1", true],
    [["app/[id].ts"], "app/[id].ts", true],
    [["a (copy)+.txt"], "a (copy)+.txt", true],
    [["[", "{"], "[", true],
    [["!**/*.tmp", "src"], "src/a.tmp", false],
    [["src", "!src/gen"], "src/gen/a", false],
    [["**"], "../outside", false],
    [["../lib", "!**/*.o"], "../lib/a.o", false],
  ];
  for (const [patterns, path, expected] of cases) {
    assertEquals(matches(patterns, path), expected, `${patterns} on ${path}`);
  }
  assertThrows(() => matches(["{a,b}".repeat(40)], "a"), ConfigurationError, "alternatives");
});

Deno.test("matching name by name agrees with a regular expression over the whole path", async () => {
  const name = fc.constantFrom("a", "b", "ab", ".a", "a.c", "한");
  const segment = fc.oneof(name, fc.constantFrom("*", "**", "a*", "*.c", "?", "[ab]", "{a,ab}"));
  const joined = (part) => fc.array(part, { minLength: 1, maxLength: 4 }).map((parts) => parts.join("/"));
  const covers = (pattern, path) => {
    const expression = globToRegExp(pattern.replace(/(\/\*\*)+$/, ""), { globstar: true });
    return path.split("/").some((_, i, names) => expression.test(names.slice(0, i + 1).join("/")));
  };
  await fc.assert(
    fc.property(
      fc.array(joined(segment), { maxLength: 3 }),
      fc.array(joined(segment), { maxLength: 1 }),
      joined(name),
      (ins, outs, path) => {
        const expected = ins.some((pattern) => covers(pattern, path)) && !outs.some((pattern) => covers(pattern, path));
        assertEquals(matches([...ins, ...outs.map((pattern) => `!${pattern}`)], path), expected);
      },
    ),
    propertyOptions(1000),
  );
});

Deno.test("any text is a pattern that matches itself", async () => {
  const name = fc.string({ unit: fc.constantFrom(..."a*?[]{}(),!^-+$|. 😀"), minLength: 1, maxLength: 12 }).map((
    text,
  ) => `x${text}x`);
  await fc.assert(fc.property(name, (text) => matches([text], text)), propertyOptions(1000));
});

Deno.test("a plain path matches, and counts as found, the same alone as among other patterns", async () => {
  const path = fc.array(fc.constantFrom("a", "b", "..", "..a", "!a", "c:"), { minLength: 1, maxLength: 4 })
    .map((names) => names.join("/"));
  const outcome = (patterns, probe) => {
    const globs = new Globs("/top/of/project", patterns);
    const position = globs.at(probe);
    if (position) position.seen = true;
    return [
      position?.included ?? false,
      position?.completed.includes(0) ?? false,
      globs.unmatched().includes(globs.patterns[0]),
    ];
  };
  await fc.assert(
    fc.property(path, path, (pattern, probe) => {
      for (const tried of [probe, pattern, `${pattern}/${probe}`]) {
        assertEquals(outcome([pattern], tried), outcome([pattern, "**/never"], tried));
      }
    }),
    propertyOptions(1000),
  );
});
