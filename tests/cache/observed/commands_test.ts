import { assertEquals, assertStringIncludes } from "@std/assert";
import { Project } from "../../support/project.ts";
import { observing, shell } from "./support.ts";

/** What a user sees of a build, less the times and the reason for the miss. */
function shown({ code, stdout, stderr, summary }) {
  const steady = (text) => text.replace(/[\d.]+ m?s\b|runs: .*/g, "");
  return { code, stdout: steady(stdout), stderr: steady(stderr), error: summary.error };
}

Deno.test("an exit code, a signal, a time-out, output and masking are the same with and without observation", async () => {
  const cases = [
    ['echo out; echo "err $TOKEN" >&2; printf "no line end"', `.setEnv("TOKEN", bozo.secret("TOKEN"))`],
    ["echo failing; exit 7", ""],
    ["kill -SEGV $$", ""],
    ["sleep 600", ".timeout(0.2)"],
  ];
  for (const [line, more] of cases) {
    const runs = [];
    for (const observes of [true, false]) {
      const build = observing(shell(line, { more: `${more}.observe(${observes})` }));
      await using project = await Project.create({ "bozorc.ts": build });
      runs.push(shown(await project.tryBozo("compile", { env: { TOKEN: "a-secret-token" } })));
    }
    assertEquals(runs[0], runs[1]);
    assertEquals(JSON.stringify(runs[0]).includes("a-secret-token"), false);
  }
});

Deno.test("Ctrl-C reaches an observed command, and what it had made is cleaned without a word", async () => {
  const line = 'trap "echo trapped; exit 1" INT; echo half > out; echo started; while :; do sleep 0.05; done';
  await using project = await Project.create({ "bozorc.ts": observing(shell(line)) });
  const running = project.startBozo("compile");
  await running.printed("\nstarted");
  running.kill("SIGINT");
  const { code, stdout } = await running.done;
  assertEquals(code, 130);
  assertStringIncludes(stdout, "\ntrapped");

  assertEquals([(await project.bozo("clean")).stderr, await project.exists("out")], ["", false]);
});
