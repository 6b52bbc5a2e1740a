import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { IniDocument } from "../../../src/formats/ini.ts";
import { encodeText } from "../../../src/formats/text.ts";
import { ConfigurationError } from "../../../src/platform/errors.ts";
import { bozorc, Project } from "../../support/project.ts";

const BEFORE = `; Café settings
top=1

[db]
  ; where
  host = old
  debug = on

# All about tracing
[trace]
level = 3

# All about the site
[site] ; public
path = C:\\www\\ ; not a comment
[db]
  host = older
`;

const AFTER = `; Café settings
top=2

[db]
  ; where
  host = a=b

# All about the site
[site] ; public
path = C:\\www\\ ; not a comment
[db]
  host = a=b
  port = 1433

[new]
  on = true
`;

Deno.test("the copy has the edits, and all else as it was written", async () => {
  const form = { encoding: "windows-1252", bom: false, newline: "\r\n" };
  await using project = await Project.create({
    "conf/app.ini": encodeText(BEFORE, form),
    "bozorc.ts": bozorc(`bozo.prepare("ini_file", (ini) =>
      ini.from("conf/app.ini").set("", "top", 2).set("db", "host", "a=b").set("db", "port", 1433)
        .remove("db", "debug").remove("trace").remove("db", "typo").set("new", "on", true));`),
  });
  assertStringIncludes((await project.bozo("prepare")).output, 'has no key "typo" in section [db]');
  assertEquals(await Deno.readFile(project.path("build/app.ini")), encodeText(AFTER, form));
  assertEquals(await Deno.readFile(project.path("conf/app.ini")), encodeText(BEFORE, form));
  assertEquals((await project.bozo("prepare")).statusOf("ini_file"), "cached");

  await project.write({ "conf/app.ini": "[db]\nhost = a\\\n  continued\n" });
  const run = await project.tryBozo("prepare");
  assertEquals(run.code, 2);
  assertStringIncludes(run.output, "conf/app.ini:3");
});

Deno.test("a copy over its source is refused before anything is removed", async () => {
  await using project = await Project.create({
    "app.ini": "a=1",
    "bozorc.ts": bozorc(`bozo.prepare("ini_file", (ini) => ini.from("app.ini").to("./app.ini"));`),
  });
  assertStringIncludes((await project.tryBozo("prepare")).output, "would replace it");
  assertEquals(await project.read("app.ini"), "a=1");
});

Deno.test("the comment characters and the separator can be others", () => {
  const document = new IniDocument("! note\n[a]\n#key: x=1", "a.ini", { commentCharacters: "!", separator: ":" });
  assertEquals(document.entries(), [{ section: "a", key: "#key", value: "x=1" }]);
  document.set("a", "url", "http://localhost");
  assertEquals(`${document}`, "! note\n[a]\n#key: x=1\nurl: http://localhost");
});

Deno.test("what would read back as something else is not written", () => {
  for (const edit of [["a", "k", "1\n[b]"], ["a", "k=", "1"], ["a", ";k", "1"], ["a]", "k", "1"], ["a", "k", " 1"]]) {
    assertThrows(() => new IniDocument("", "a.ini").set(...edit), ConfigurationError, "cannot hold");
  }
});
