import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { terminalPage } from "../../scripts/pictures/terminal_page.ts";
import { valuesToHide } from "../../src/report/servers/disarm.ts";
import { serviceMessage, teamcity } from "../../src/report/servers/teamcity.ts";
import { Spool } from "../../src/report/spool.ts";
import { shownBy } from "../support/html.ts";
import { Project } from "../support/project.ts";
import { propertyOptions } from "../support/property.ts";

Deno.test("a spool gives back all that it was given, in order, however much that is", async () => {
  const piece = fc.tuple(
    fc.constantFrom("stdout", "stderr"),
    fc.tuple(fc.string({ unit: "binary" }), fc.constantFrom("", "\ud83d", "é".repeat(400_000))).map((p) => p.join("")),
  );
  await fc.assert(
    fc.property(fc.array(piece, { maxLength: 20, size: "max" }), (pieces) => {
      using spool = new Spool();
      for (const [stream, text] of pieces) spool.add(stream, text);
      const replayed = [];
      spool.replay((...piece) => replayed.push(piece));
      return replayed.length === pieces.length && replayed.every((piece, i) => piece.join() === pieces[i].join());
    }),
    propertyOptions(20),
  );
});

Deno.test("a value that a command asks to have hidden is found among any other lines", async () => {
  const request = fc.constantFrom("::add-mask::", "##vso[task.setsecret]", "##vso[task.setvariable issecret=true;]");
  await fc.assert(
    fc.property(fc.string(), request, fc.string({ minLength: 4 }), (other, request, value) => {
      assertEquals(valuesToHide(`a${other}\n${request}${value}\r\na${other}\n`), [value]);
    }),
    propertyOptions(),
  );
});

Deno.test("TeamCity's checkout folder is read from Java's properties, whatever its name", async () => {
  await using project = await Project.create();
  const file = project.path("build.properties");
  await fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."au0 :=#!é한😀"), minLength: 1 }), (name) => {
      const folder = project.path(`${name}z`);
      const escaped = folder.replace(/[\\:=#!]/g, "\\$&")
        .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`);
      Deno.writeTextFileSync(file, `#A comment\na=b\nteamcity.build.checkoutDir=${escaped}\r\nc=d\n`);
      assertEquals(
        teamcity({ TEAMCITY_BUILD_PROPERTIES_FILE: file }).request({ kind: "artifact", path: `${folder}/a.zip` }),
        serviceMessage("publishArtifacts", "a.zip"),
      );
    }),
    propertyOptions(100),
  );
});

Deno.test("the picture of a terminal shows its text, and none of its codes", async () => {
  const piece = fc.tuple(fc.constantFrom("", "\x1b[1m", "\x1b[0;32m", "\x1b[39m"), fc.string());
  await fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const page = terminalPage("bozo", `${pieces.flat().join("")}.`);
      assertEquals(shownBy(page.replace(/<[^>]*>/g, "")), `$ bozo\n${pieces.map(([, text]) => text).join("")}.`);
    }),
    propertyOptions(),
  );
});
