/** Learned outputs among the outputs and reads of other runners. */

import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { entriesOf } from "../../../src/platform/file_system.ts";
import { until } from "../../support/until.ts";
import { observed, shell } from "./support.ts";

Deno.test("a parallel runner's listing has the outputs of those that it uses, however indirectly", async () => {
  const runners = [
    shell("mkdir out; cp -R src/. out"),
    shell("true", { label: "between", more: '.uses("make")' }),
    shell("ls out > list", { label: "list", more: '.uses("between")' }),
  ];
  await using project = await observed(`bozo.parallel(() => { ${runners.join("\n")} });`, { "src/a": "" });
  await project.build();
  await project.write({ "src/b": "" });
  assertEquals((await project.build({ dryRun: true })).statuses.list, "skipped");
  await project.build();
  assertEquals(await project.read("list"), "a\nb\n");
});

Deno.test("what a hit has inside a later runner's declared output is there when that one runs", async () => {
  const runners = [
    shell("mkdir -p out/app; echo one > out/app/first"),
    shell("ls out/app > list; cp a out/app/$(cat a); mv list out/app", {
      label: "later",
      more: '.observe(false).inputs("a").outputs("out/app")',
    }),
  ];
  await using project = await observed(runners, { a: "one" });
  await project.build();
  await project.write({ a: "two" });
  assertEquals((await project.build()).statuses, { make: "cached", later: "ran" });
  assertEquals(await project.list("out/app"), ["first", "list", "two"]);
  assertEquals(await project.read("out/app/list"), "first\n");
});

Deno.test("a link that waits for a hit is not put back where that hit has a folder", async () => {
  const runners = [
    shell("if grep -q link kind; then ln -s src out; else mkdir out; echo made > out/a; fi"),
    shell("true", { label: "later", step: "package" }),
  ];
  await using project = await observed(runners, { kind: "folder", "src/b": "" });
  for (const kind of ["folder", "link", "folder"]) {
    await project.write({ kind });
    assertEquals((await project.build()).warnings, []);
  }
  assertEquals([await project.list("out"), await project.list("src")], [["a"], ["b"]]);
  await assertRejects(() => Deno.readLink(project.path("out")));
});

Deno.test("a listing leaves out what a parallel runner has made and not yet finished with", async () => {
  const runners = [
    shell("touch src/made; echo > ../one; until grep -q list ../ended; do sleep 0.01; done"),
    shell("read -r _ < ../one; ls src > /dev/null", { label: "list" }),
  ];
  await using project = await observed(
    ['bozo.observe({ ignore: ["../one", "../ended"] });', `bozo.parallel(() => { ${runners.join("\n")} });`],
    { "src/a": "", "../ended": "" },
  );
  await project.run("mkfifo", "../one");
  const building = project.build({ jobs: 2 });
  await until(
    "the listing is stored",
    () => entriesOf(project.path(".bozo/last")).some(({ name }) => /\.seen$/.test(name)),
  );
  await project.write({ "../ended": "list" });
  await building;
  assertEquals((await project.build({ dryRun: true })).statuses, { make: "cached", list: "cached" });
});

Deno.test("a source that one runner reads and the next overwrites is not taken away without a word", async () => {
  const runners = [shell("tr a-z A-Z < notes > upper"), shell("cat upper > notes", { label: "back" })];
  await using project = await observed(runners, { notes: "mine" });
  await project.build();
  const { output } = await project.tryBozo("compile");
  assertStringIncludes(output, 'Clean took "notes" for the last build\'s work. If that is wrong, see .bozo/held');
});

Deno.test("a file that a class may have read in bozo's process is no output, though its command overwrites it", async () => {
  const format = `class Format extends Runner {
    async execute() {
      const text = Deno.readTextFileSync(this.root + "/notes").toUpperCase();
      await this.executeCommand("sh", ["sh", "-c", 'printf %s "$0" > notes', text]);
    }
  }`;
  await using project = await observed(
    'bozo.compileWith(Format, (f) => f.inputs("bozorc.ts"));',
    { notes: "mine" },
    format,
  );
  await project.build();
  await project.build({ step: "clean" });
  assertEquals(await project.read("notes"), "MINE");
});

Deno.test("a dry run does not decide a runner before the test runner that it uses", async () => {
  const runners = [
    shell("[ ! -s a ] || cp a coverage", { step: "test" }),
    shell("cat coverage > out || true", { label: "later", step: "test", more: '.uses("make")' }),
  ];
  await using project = await observed(runners, { a: "" });
  await project.build();
  await project.write({ a: "one" });
  assertEquals((await project.build({ dryRun: true })).statuses, { make: "skipped", later: "skipped" });
});

Deno.test("a runner that changes an earlier one's output is told to join it, and not to ignore the file", async () => {
  for (const line of ["echo more >> out", "echo other > out", "rm out"]) {
    await using project = await observed([shell("cp a out"), shell(line, { label: "later" })], { a: "one" });
    for (const _ of [1, 2]) {
      assertStringIncludes(
        (await project.build()).warnings.join(),
        'it changed "out", which an earlier runner made. To cache both, give their commands to one runner.',
      );
    }
  }
});
