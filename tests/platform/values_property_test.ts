import { assert, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { checkOptions } from "../../src/api/options.ts";
import { PortablePaths } from "../../src/cache/portable_paths.ts";
import { commandNameIn, Invocation } from "../../src/cli/arguments.ts";
import { BUILD_FLAGS } from "../../src/cli/flags.ts";
import { parseJson } from "../../src/formats/json.ts";
import { BuildError } from "../../src/platform/errors.ts";
import { firstMessage, redirected } from "../../src/platform/http/redirects.ts";
import { waitAskedBy } from "../../src/platform/http/waiting.ts";
import { formatCommand } from "../../src/platform/programs.ts";
import { parseSize } from "../../src/platform/units.ts";
import { testWith } from "../support/needs.ts";
import { propertyOptions } from "../support/property.ts";
import { unlessRefused } from "../support/refusal.ts";

const joined = (...pieces) =>
  fc.array(fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 6 }, fc.string({ maxLength: 3, unit: "binary" })))
    .map((parts) => parts.join(""));

const attempt = (work) => unlessRefused(work, BuildError);

Deno.test("any command line is understood, or refused in words", async () => {
  const names = [...BUILD_FLAGS.map(({ name }) => name), "constructor", "__proto__", "toString", "_", "no-force"];
  const word = fc.oneof(
    fc.constantFrom(...names).map((name) => `--${name}`),
    fc.tuple(fc.constantFrom(...names), joined("=", ".", "a", "1/2", "true")).map(([name, rest]) => `--${name}${rest}`),
    joined("-", "--", "p", "j", "v", "C", "_", "=", "4", "test", "."),
  );
  await fc.assert(
    fc.property(fc.array(word, { maxLength: 5 }), (args) => {
      commandNameIn(args);
      const options = attempt(() => new Invocation(args, BUILD_FLAGS).buildOptions("test"));
      if (!options) return;
      attempt(() => checkOptions(options));
      assert([options.environment, options.only].every((text) => text === undefined || text.length > 0));
    }),
    propertyOptions(1000),
  );
});

Deno.test("a flag that only the parser knows is refused", () => {
  for (const arg of ["--_", "-_", "-v_", "--no-force=true"]) {
    assertThrows(() => new Invocation(["test", arg], BUILD_FLAGS), BuildError, "No flag named");
  }
});

Deno.test("a parameter's value arrives as it was typed", async () => {
  await fc.assert(
    fc.property(joined("=", "-", "\n", " ", "007", "1e3", "true", "."), (value) => {
      for (const args of [["-p", `name=${value}`], ["--param", `name=${value}`], [`--param=name=${value}`]]) {
        assertEquals(new Invocation(["test", ...args], BUILD_FLAGS).buildOptions("test").params, { name: value });
      }
    }),
    propertyOptions(),
  );
});

Deno.test("sizes, waits and JSON are read or refused", async () => {
  await fc.assert(
    fc.property(
      joined("1", "0", ".", " ", "GB", "Ki", "b", "GMT", "{", "[", "]", "}", '"', ":", ",", "//", "/*"),
      (text) => {
        assert((attempt(() => parseSize(text, "size")) ?? 0) >= 0);
        assert((waitAskedBy(new Headers({ "retry-after": text.replace(/[^ -~]/g, "") })) ?? 0) >= 0);
        attempt(() => parseJson(text, "file"));
      },
    ),
    propertyOptions(1000),
  );
});

Deno.test("no redirect takes credentials to another host, and no address or header ends in a stack", async () => {
  const address = joined(
    "https://",
    "http://",
    "//",
    "/",
    "\\",
    "home.test",
    "other.test",
    "@",
    ":",
    "8",
    "%",
    "#",
    "?",
  );
  const name = joined("x-key", " ", ":");
  await fc.assert(
    fc.property(address, address, name, fc.constantFrom(301, 303, 307), (url, location, name, status) => {
      attempt(() => firstMessage(url, { headers: { [name]: location } }));
      const first = firstMessage("https://user:word@home.test/a", { headers: { "x-key": "word" } });
      const next = attempt(() => redirected(first, status, location));
      if (next) assertEquals(next.url.protocol, "https:");
      if (next && next.url.host !== "home.test") assertEquals([...next.headers.keys()], ["user-agent"]);
    }),
    propertyOptions(1000),
  );
});

Deno.test("a checkout's path is taken out of any text and put back", async () => {
  const paths = new PortablePaths("/home/a b/$&");
  await fc.assert(
    fc.property(joined("/home/a b/$&", "<root>", "<", ">", "root", "/", ":", "x"), (text) => {
      assertEquals(paths.restore(paths.remove(text)), text);
    }),
    propertyOptions(1000),
  );
});

testWith("sh")("a command as it is shown means the same to a shell", async () => {
  const words = fc.array(
    joined("'", '"', "\\", "$x", "`", " ", "\n", "*", "~", "#", "a").filter((word) => !word.includes("\0")),
  );
  await fc.assert(
    fc.property(words, (args) => {
      const line = `set -f; ${formatCommand(["printf", "%s\\0", "first", ...args])}`;
      const printed = new TextDecoder().decode(new Deno.Command("sh", { args: ["-c", line] }).outputSync().stdout);
      assertEquals(printed.split("\0").slice(1, -1), args);
    }),
    propertyOptions(50),
  );
});
