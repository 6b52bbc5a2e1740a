import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import * as fc from "fast-check";
import { whyUntraceable } from "../../../src/platform/trace/support.ts";
import { testWith } from "../../support/needs.ts";
import { Project, REPOSITORY } from "../../support/project.ts";
import { propertyOptions } from "../../support/property.ts";
import { history, play } from "./histories.ts";

testWith("git")("after any history, no byte of the user's is lost and the outputs are a fresh copy's", async () => {
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(history, async (history) => (await play(history, REPOSITORY)).forEach((one) => outcomes.add(one))),
    { ...propertyOptions(20), endOnFailure: true },
  );
  assertEquals(["passed", "killed", "refused", "a bad source"].filter((outcome) => !outcomes.has(outcome)), []);
});

const OBSERVED = "../../cache/observed/interpret.ts";

/** A rule, the text that carries it, what replaces that, and how the property must then fail. */
const BROKEN_RULES = [
  ["an edited output goes to the trash", "rules.ts", "recorded?.stat === stat", "recorded !== undefined", /is lost/],
  ["a tracked file stays", "rules.ts", "evidence.tracked.of(node.path)", '"untracked"', /tracked file/],
  ["a repository is not entered", "survey.ts", 'record.in(path)?.has(".git")', "true", /its repository/],
  ["a former output is removed", "rules.ts", '"former" ? "shelved"', '"former" ? "left"', /fresh copy/],
  ["an overwritten file is kept", "backups.ts", "if (!isIntact)", "if (false)", /is lost/],
];

if (!whyUntraceable()) {
  BROKEN_RULES.push([
    "a run that destroys a file has no outputs",
    OBSERVED,
    "if (hasConsumed)",
    "if (false)",
    /is lost/,
  ]);
}

for (const [rule, file, text, replacement, failure] of BROKEN_RULES) {
  testWith("git")(`that property fails without the rule that ${rule}`, async () => {
    await using copy = await Project.create();
    await copy.run("cp", "-R", ...["src", "mod.ts", "cli.ts"].map((name) => `${REPOSITORY}/${name}`), ".");
    const path = `src/exec/clean/${file}`, source = await copy.read(path);
    assert(source.includes(text), `${path} no longer has the text to break`);
    await copy.write({ [path]: source.replace(text, replacement) });

    const unkilled = history.map(([first, rounds]) => [first, rounds.map((round) => ({ ...round, killAt: 0 }))]);
    const property = fc.asyncProperty(
      unkilled,
      async (history) => void await play(history, copy.root, file === OBSERVED),
    );
    const error = await assertRejects(() => fc.assert(property, { seed: 1, numRuns: 100, endOnFailure: true }));
    assertMatch(error.cause.message, failure);
  });
}
