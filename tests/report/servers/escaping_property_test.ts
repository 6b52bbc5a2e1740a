import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { marked } from "marked";
import { codeBlock } from "../../../src/formats/markdown_code.ts";
import { oneLine, plainText } from "../../../src/report/plain_text.ts";
import { antPattern } from "../../../src/report/servers/ant_pattern.ts";
import { loggingCommand } from "../../../src/report/servers/azure.ts";
import { disarm } from "../../../src/report/servers/disarm.ts";
import { workflowCommand } from "../../../src/report/servers/github.ts";
import { inlineText, jobSummary } from "../../../src/report/servers/job_summary.ts";
import { serviceMessage } from "../../../src/report/servers/teamcity.ts";
import { shownBy } from "../../support/html.ts";
import { propertyOptions } from "../../support/property.ts";
import { readAzure, readGithub, readTeamcity, SERVERS } from "./agents.ts";

const PIECES = [
  ..."|'[]%:,;=#\r\n\t\x85\u2028\u00a0 n\\*_`<>&$~",
  ...["|n", "|0x0041", "%0A", "%25", "%AZP25", "%3B", "%5D", "%2C", "::", "##", "##[", "vso[", "teamcity[", "=>", "+:"],
  ...["::error::", "##[error]", "##vso[task.complete]", "##teamcity[a]", "section_end:1:a\r\x1b[0K", "\x1b[8mha:"],
  ...["```", "&amp;", "<b>", "[a](b)", "http://a.example", "www.a.example", "a@b.example"],
];

/** Text thick with all that means something to a server. */
const text = fc.string({
  unit: fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...PIECES) }, fc.string({ unit: "binary", maxLength: 2 })),
  minLength: 1,
}).filter(Boolean);

function check(predicate) {
  return fc.assert(fc.property(text, text, predicate), propertyOptions(500));
}

Deno.test("TeamCity reads back any value and any attribute, from ASCII alone", async () => {
  await check((a, b) => {
    const log = serviceMessage("buildNumber", a) + serviceMessage("message", { text: a, status: b });
    assertEquals(readTeamcity(log), [
      { name: "buildNumber", properties: {}, data: a },
      { name: "message", properties: { text: a, status: b }, data: "" },
    ]);
    assert(/^[ -~\n]+$/.test(log));
  });
});

Deno.test("GitHub reads back any message and any property", async () => {
  await check((data, title) => {
    const properties = { file: data, title };
    assertEquals(readGithub(workflowCommand("error", data, properties)), [{ name: "error", properties, data }]);
  });
});

Deno.test("Azure reads back any message and any property", async () => {
  await check((data, sourcepath) => {
    const [name, properties] = ["task.logissue", { sourcepath, code: data }];
    assertEquals(readAzure(loggingCommand(name, data, properties)), [{ name, properties, data }]);
  });
});

Deno.test("no server finds a command in disarmed text, which differs only by blanks", async () => {
  await check((a, b) => {
    const log = disarm(a + b);
    for (const { read } of Object.values(SERVERS)) assertEquals(read(log).filter(({ name }) => name !== undefined), []);
    assertEquals(log.replaceAll(" ", ""), (a + b).replaceAll(" ", ""));
  });
  const ordinary = "## Heading\nstd::vector<int> a[2]; // see a::b\n#[derive(Debug)]\n";
  assertEquals(disarm(ordinary), ordinary);
});

Deno.test("a path is one Ant rule, which matches it", async () => {
  await check((path) => {
    const pattern = antPattern(path);
    assert(!/[,*\r\n]|=>|^[+-]:/.test(pattern) && pattern === pattern.replace(/^ | $/g, ""));
    assert(new RegExp(`^${pattern.split("?").map(RegExp.escape).join(".")}$`, "su").test(path));
  });
});

Deno.test("Markdown shows a cell and a block of code as their text", async () => {
  await check((a, b) => {
    const [cell, block] = [oneLine(`a${a}`), plainText(`a${b}a`)];
    const page = marked.parse(`| A |\n| - |\n| ${inlineText(cell)} |\n\n${codeBlock(block)}\n`);
    assertEquals(shownBy(/<td>([^<]*)<\/td>/.exec(page)[1]), cell);
    assertEquals(shownBy(/<pre><code>([^<]*)\n<\/code><\/pre>\n$/.exec(page)[1]), block);
  });
});

Deno.test("the job summary of a huge build stays under 1 MiB, and keeps the failed runner", () => {
  const long = "한".repeat(2000);
  const runner = { step: "test", label: long, status: "ran", reason: long, durationMs: 1 };
  const runners = [...Array.from({ length: 2000 }, () => ({ ...runner })), { ...runner, label: "x", status: "failed" }];
  const error = { message: long.repeat(1000) };
  const summary = jobSummary({ status: "failed", step: "test", durationMs: 1, steps: [], runners, error });
  assert(new TextEncoder().encode(summary).length < 1024 * 1024);
  assert(summary.includes("| test | x | failed |") && summary.includes("And 1701 more runners."));
});
