import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { withPatch } from "../../../src/builtins/ci/build_number_version.ts";
import { normalizeVersion } from "../../../src/builtins/dotnet/nuget_package.ts";
import { repositoryIn } from "../../../src/builtins/github/github_settings.ts";
import { assetFor } from "../../../src/builtins/github/release_draft.ts";
import { escapeSlack, slackMessage, statusDescription } from "../../../src/builtins/notifications/build_news.ts";
import { changesIn, folderArgument, isRemote } from "../../../src/builtins/release/rsync_text.ts";
import { pushFailure } from "../../../src/builtins/ruby/gem_failure.ts";
import { excerpt, gistOf } from "../../../src/kit/publishing/replies.ts";
import { isTagName } from "../../../src/kit/versioning/version_text.ts";
import { ConfigurationError } from "../../../src/platform/errors.ts";
import { waitAskedBy } from "../../../src/platform/http/waiting.ts";
import { shownBy } from "../../support/html.ts";
import { testWith } from "../../support/needs.ts";
import { propertyOptions } from "../../support/property.ts";

const textOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 6 }).map((all) => all.join(""));
const run = (program, ...args) => new Deno.Command(program, { args, env: { LC_ALL: "C" } }).outputSync();

Deno.test("text for Slack has no markup, and decodes to what it was", async () => {
  await fc.assert(
    fc.property(
      fc.oneof(fc.string({ unit: "binary" }), textOf("&", "amp;", "lt;", "#65;", "<", ">", "!here")),
      (text) => {
        assert(!/[<>]/.test(escapeSlack(text)));
        assertEquals(shownBy(escapeSlack(text)), text);
      },
    ),
    propertyOptions(),
  );
});

Deno.test("any failure fits a Slack message and a GitHub status, and adds no link to the build's own", async () => {
  const piece = textOf("&", "<!here>", "|", ">", "\n", "😀", "\ud83d", "é", "a");
  const text = fc.tuple(piece, fc.constantFrom(1, 30, 2000)).map(([piece, times]) => piece.repeat(times));
  await fc.assert(
    fc.property(text, piece, (message, odd) => {
      const summary = { step: "test", durationMs: 1, error: { label: odd, message } };
      const build = { buildNumber: odd, buildUrl: `https://ci.example/${odd}#${odd}` };
      const { text } = slackMessage({ event: "failed", project: message, summary, ...build });
      assert(text.length < 40_000 && /^[^<>]*<https:[^<>|\s]+\|[^<>]+>$/.test(text), text);
      assert(/^[^\p{Cc}\p{Cs}\u{10000}-\u{10ffff}]{1,140}$/u.test(statusDescription(message)));
    }),
    propertyOptions(),
  );
});

Deno.test("a build number takes the place of the patch and of nothing else, or the version is refused", async () => {
  const [start, patch] = [fc.stringMatching(/^v?\d{1,3}\.\d{1,3}$/), fc.constantFrom("", ".0", ".12")];
  const rest = fc.constantFrom("", "-rc.1", "+1.2", "-1.2.3");
  await fc.assert(
    fc.property(start, patch, rest, fc.bigInt({ min: 0n }), textOf(..."v1.-x "), (start, patch, rest, number, junk) => {
      assertEquals(withPatch(start + patch + rest, `0${number}`), `${start}.${number}${rest}`);
      try {
        assert(/^v?1+\.1+\.7($|[-.])/.test(withPatch(junk, "7")));
      } catch (error) {
        assert(error instanceof ConfigurationError, error);
      }
    }),
    propertyOptions(),
  );
});

Deno.test("the server's status decides what a failed gem push means, whatever else gem prints", async () => {
  const kinds = {
    401: "BuildError",
    409: "DuplicateError",
    422: "BuildError",
    429: "TransientError",
    503: "TransientError",
  };
  const noise = fc.oneof(textOf("Timeout", "409 ", "\n", "<html>", "\x1b[31m"), fc.string({ unit: "binary" }));
  const status = fc.constantFrom(...Object.keys(kinds));
  await fc.assert(
    fc.property(status, fc.constantFrom("\n", "\r\n"), noise, noise, (status, end, answer, stderr) => {
      const stdout = ["Pushing gem...", "POST https://gems.example/api/v1/gems", `${status} ${answer}`].join(end);
      const { name, message } = pushFailure("https://gems.example", { stdout, stderr });
      assertEquals(name, kinds[status]);
      assert(message.includes(`gems.example answered ${status}`) && !/[<\p{Cc}]/u.test(message), message);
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
