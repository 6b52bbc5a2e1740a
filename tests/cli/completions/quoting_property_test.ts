import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { fishQuote } from "../../../src/cli/completions/fish.ts";
import { powershellQuote } from "../../../src/cli/completions/powershell.ts";
import { zshQuote } from "../../../src/cli/completions/zsh.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";
import { propertyOptions } from "../../support/property.ts";
import { powershell } from "./powershell.ts";

const text = fc.string({ unit: fc.constantFrom(..."'\"\\$`(){}[]*?~!#;&|<> \n‘’‚‛“”a한") });

for (const [shell, quote, flag] of [["zsh", zshQuote, "-f"], ["fish", fishQuote, "--no-config"]]) {
  testWith(shell)(`${shell} reads back any quoted text`, async () => {
    await using project = await Project.create();
    await fc.assert(
      fc.asyncProperty(fc.array(text, { minLength: 50, maxLength: 50 }), async (texts) => {
        const script = `printf '%s\\0' ${texts.map(quote).join(" ")}`;
        const run = await project.run(shell, flag, "-c", script, { env: { LC_ALL: "C.UTF-8" } });
        assertEquals(run.stdout.split("\0"), [...texts, ""]);
      }),
      propertyOptions(5),
    );
  });
}

testWith("pwsh")("PowerShell reads back any quoted text", async () => {
  await using project = await Project.create();
  await fc.assert(
    fc.asyncProperty(fc.array(text, { minLength: 250, maxLength: 250 }), async (texts) => {
      assertEquals(await powershell(project, texts.map(powershellQuote).join("\n")), texts);
    }),
    propertyOptions(1),
  );
});
