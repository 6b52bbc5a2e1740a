import { assert, assertEquals } from "@std/assert";
import { unescape } from "@std/html";
import * as fc from "fast-check";
import { escapeSlack } from "../../src/runners/release/build_news.ts";
import { assetFor } from "../../src/runners/release/github_draft.ts";
import { repositoryIn } from "../../src/runners/release/github_settings.ts";
import { normalizeVersion } from "../../src/runners/release/nuget_package.ts";
import { isTagName } from "../../src/runners/release/release_name.ts";
import { excerpt, gistOf } from "../../src/runners/release/replies.ts";
import { changesIn, folderArgument, isRemote } from "../../src/runners/release/rsync_text.ts";
import { waitAskedBy } from "../../src/system/http/waiting.ts";
import { testWith } from "../support/needs.ts";
import { propertyOptions } from "../support/property.ts";

const textOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 6 }).map((all) => all.join(""));
const run = (program, ...args) => new Deno.Command(program, { args, env: { LC_ALL: "C" } }).outputSync();

Deno.test("text for Slack has no markup, and decodes to what it was", async () => {
  await fc.assert(
    fc.property(fc.oneof(fc.string({ unit: "binary" }), textOf("&", "amp;", "lt;", "<", ">", "!here")), (text) => {
      assert(!/[<>]/.test(escapeSlack(text)));
      assertEquals(unescape(escapeSlack(text)), text);
    }),
    propertyOptions(),
  );
});

testWith("git")("a tag's name is valid exactly if git says so", async () => {
  await fc.assert(
    fc.property(textOf("a", "b", "1", "é", "a-", ".", "/", ".lock", "@", "{", " ", "~", "\x7f", "\\", "+"), (name) => {
      assertEquals(isTagName(name), run("git", "check-ref-format", `refs/tags/${name}`).success);
    }),
    propertyOptions(100),
  );
});

testWith("rsync")("any name is read back from what rsync lists", async () => {
  await fc.assert(
    fc.property(
      fc.uniqueArray(textOf("a", " ", "\n", "\r", "한", "\\#101", "\\", " -> ", "*"), { maxLength: 8 }),
      (names) => {
        const folder = Deno.makeTempDirSync();
        try {
          for (const side of ["from", "to"]) Deno.mkdirSync(`${folder}/${side}`);
          for (const name of names) Deno.writeTextFileSync(`${folder}/from/${name}`, "");
          const { stdout } = run("rsync", "-rni", `${folder}/from/`, `${folder}/to/`);
          assertEquals(changesIn(new TextDecoder().decode(stdout)).sort(), names.toSorted());
        } finally {
          Deno.removeSync(folder, { recursive: true });
        }
      },
    ),
    propertyOptions(15),
  );
});

Deno.test("every spelling of a NuGet version gives the same one", async () => {
  const number = fc.nat(99_999);
  await fc.assert(
    fc.property(number, number, fc.constantFrom("", "-rc.1"), textOf("0"), fc.nat(2), (a, b, label, zeros, extra) => {
      const spelled = `${zeros.slice(1)}${a}.${b}${".0".repeat(extra)}${label}+${zeros}`;
      assertEquals(normalizeVersion(spelled), `${a}.${b}.0${label}`);
    }),
    propertyOptions(),
  );
});

Deno.test("a repository is found in every form of a remote's address", async () => {
  const start = fc.constantFrom("git@host:", "ssh://git@host:22/", "https://host/", "https://me:pass@host/");
  const name = textOf("a", "B", "-", "_", "1.js");
  await fc.assert(
    fc.property(start, name, name, fc.constantFrom("", ".git", "/", ".git/\n"), (start, owner, name, end) => {
      assertEquals(repositoryIn(`${start}${owner}/${name}${end}`), `${owner}/${name}`);
    }),
    propertyOptions(),
  );
  assertEquals(["/srv/a.git", "../a/b", "a/b"].map(repositoryIn), [undefined, undefined, undefined]);
});

Deno.test("any file gets a plain name at GitHub, and keeps its own as that name or as its label", async () => {
  await fc.assert(
    fc.property(textOf("a", "B", "1", ".", "-", "_", "+", "@", " ", "(", "é", "😀", "%20"), (own) => {
      const { name, label } = assetFor(`dist/${own}`);
      assert(/^[\w+@-]+(\.[\w+@-]+)*$/.test(name), name);
      assertEquals(label ?? name, own);
      assertEquals(assetFor(name).name, name);
    }),
    propertyOptions(),
  );
});

Deno.test("whatever a server answers, the message about it is one short line", async () => {
  const part = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string({ unit: "binary", maxLength: 500, size: "max" }));
  const some = (...names) => fc.dictionary(fc.constantFrom(...names), part);
  const errors = fc.oneof(part, fc.array(fc.oneof(part, some("message", "field", "code")), { maxLength: 3 }));
  const json = fc.tuple(some("message", "error"), errors).map(([rest, errors]) => JSON.stringify({ ...rest, errors }));
  await fc.assert(
    fc.property(
      fc.oneof(json, part.map((value) => typeof value === "string" ? value : JSON.stringify(value))),
      (body) => {
        const line = excerpt(gistOf(body));
        assert(line.length <= 401 && !/\p{Cc}/u.test(line), line);
      },
    ),
    propertyOptions(100),
  );
  assertEquals(gistOf('{ "message": "No", "errors": [{ "field": { "toString": 1 }, "code": "bad" }] }'), "No: bad");
});

Deno.test("any Retry-After gives a wait that is not negative, or none", async () => {
  await fc.assert(
    fc.property(fc.oneof(fc.string(), fc.nat().map(String), fc.date().map((date) => date.toUTCString())), (value) => {
      const wait = waitAskedBy(new Headers({ "retry-after": value }));
      assert(/^\d+$/.test(value) ? wait === value * 1000 : wait === undefined || wait >= 0);
    }),
    propertyOptions(),
  );
});

Deno.test("a Windows drive is no host for rsync", () => {
  const remote = (os) => ["host:a", "rsync://host/a", "C:\\a", "./a:b", "a"].map((target) => isRemote(target, os));
  assertEquals(remote("linux"), [true, true, true, false, false]);
  assertEquals(remote("windows"), [true, true, false, false, false]);
  const folders = ["C:\\p\\dist", "D:\\site", "host:"].map((folder) => folderArgument(folder, "C:\\p", "windows"));
  assertEquals(folders, ["./dist/", "/cygdrive/D/site/", "host:"]);
});
