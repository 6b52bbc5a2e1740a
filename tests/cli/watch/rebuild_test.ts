import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { isRunning } from "../../support/processes.ts";
import { bozorc, Project } from "../../support/project.ts";
import { joining, Watch } from "./support.ts";

/** Enough inputs that the watch goes by events, and not by looking at every file. */
const ballast = (text = "") => Object.fromEntries(Array.from({ length: 600 }, (_, i) => [`many/${i % 6}/${i}`, text]));

Deno.test("each kind of change to an input sets off one build, and nothing else does", async () => {
  const build = bozorc(joining("many", "src", "!src/notes"));
  await using watch = await Watch.start({ "bozorc.ts": build, "src/a.txt": "a", ...ballast() });
  const { project } = watch;
  await watch.rested();

  await watch.after({ "README": "", "src/notes/x": "", "src/.a.txt.swp": "", "build/x": "", "src/a.txt": "A" });
  await watch.expect("build/all", "A");
  await watch.after({ "src/deep/er/b.txt": "b" });
  await watch.after(async () => {
    await project.write({ draft: "B" });
    await project.rename("draft", "src/deep/er/b.txt");
  });
  await watch.expect("build/all", "AB");
  await watch.after(() => project.remove("src/deep"));
  await watch.after(async () => {
    await project.remove("src");
    await project.write({ "src/a.txt": "new" });
  });
  await watch.after({ "src/a.txt": "A" });
  await watch.expect("build/all", "A");
  await watch.after({ "VERSION": "2.0.0" });
  await watch.after({ ".bozo.yml": "author: Someone" });

  const [a, b] = ["src/a.txt", "src/deep/er/b.txt"];
  assertEquals(watch.causes, [a, b, b, b, a, a, "VERSION", ".bozo.yml"]);
  watch.running.kill("SIGINT");
  assertEquals((await watch.running.done).code, 130);
});

Deno.test("a burst is one build, and no edit in it is lost with its event", async () => {
  await using watch = await Watch.start({ "bozorc.ts": bozorc(joining("many")), ...ballast(), "many/a.txt": "1" });
  await watch.rested();
  // More events than the runtime can queue.
  await watch.after({ ...ballast("changed"), "many/a.txt": "2" });
  await watch.expect("build/all", "2");
  assertMatch(watch.causes.join("\n"), /^.* and \d+ more$/);
});

Deno.test("an edit made during a build is built, every time", async () => {
  const gated = `class Gated extends Runner {
    async execute() {
      const text = await Deno.readTextFile("a");
      this.logInfo("read " + text);
      while (await Deno.readTextFile("../gate") !== text) await new Promise((resolve) => setTimeout(resolve, 10));
      await Deno.writeTextFile("build/a", text);
    }
  }`;
  const build = bozorc(`bozo.compileWith(Gated, (g) => g.inputs("a").outputs("build/a"));`, gated);
  await using watch = await Watch.start({ "bozorc.ts": build, "a": "0", "../gate": "0" });
  await watch.rested();
  await watch.project.write({ a: "1" });
  for (let n = 1; n <= 6; n++) {
    await watch.running.printed(`read ${n}`);
    if (n < 6) await watch.project.write({ a: `${n + 1}` });
    await watch.project.write({ "../gate": `${n}` });
  }
  await watch.rested();
  await watch.expect("build/a", "6");
});

Deno.test("a watch survives a failed command, a broken build file and an uncaught error", async () => {
  const build = bozorc(
    `bozo.compileWith("command", (c) => c.shell(line).inputs("a").outputs("build/a"));`,
    `
    import { line } from "../lib/line.ts";`,
  );
  const line = (text) => ({ "../lib/line.ts": `export const line = "${text}";` });
  await using watch = await Watch.start({ "bozorc.ts": build, "a": "1", "../lib/line.ts": "export const = ;" });
  await watch.rested();
  await watch.after(line("grep -q 2 a && cp a build/a"));
  assertStringIncludes(watch.running.stderr, "grep -q 2 a");
  await watch.after({ a: "2" });
  await watch.expect("build/a", "2");

  await watch.after(() => watch.project.remove("bozorc.ts"));
  assertStringIncludes(watch.running.stderr, "There is no build file");
  await watch.after({ "bozorc.ts": `Promise.reject(new Error("left behind"));\n${build}` });
  await watch.running.printed("left behind");
  await watch.after({ "bozorc.ts": `import "./later.ts";\n${build}`, ...line("echo mended > build/a") });
  await watch.after({ "later.ts": "" });
  await watch.expect("build/a", "mended\n");
  watch.running.kill("SIGTERM");
  assertEquals((await watch.running.done).code, 143);
});

Deno.test("a watch follows inputs outside the root and behind links, and those that send no event", async () => {
  const project = await Project.create({
    "../lib/a.txt": "a",
    "../absolute/b.txt": "b",
    "../linked/c.txt": "c",
    "../other/c.txt": "other",
    "../files/d": "d",
    "src/e.txt": "e",
    ...ballast(),
  }, { name: "my [project] #1" });
  await project.write({ "bozorc.ts": bozorc(joining("../lib", project.path("../absolute"), "src", "many")) });
  await Deno.symlink("../../linked", project.path("src/c"));
  await Deno.symlink("../../files/d", project.path("src/d.txt"));
  await Deno.symlink(".", project.path("src/loop"));
  await Deno.link(project.path("src/e.txt"), project.path("../other/hard"));
  await using watch = await Watch.start(project);
  await watch.rested();
  for (const path of ["../lib/a.txt", "../absolute/b.txt", "../linked/c.txt", "../files/d", "../other/hard"]) {
    await watch.after({ [path]: `<${path}>` });
    assertStringIncludes(await project.read("build/all"), `<${path}>`);
  }
  await watch.after(async () => {
    await project.remove("src/c");
    await Deno.symlink("../../other", project.path("src/c"));
  });
  await watch.after({ "../other/c.txt": "<retargeted>" });
  assertStringIncludes(await project.read("build/all"), "<retargeted>");
});

Deno.test("a watch keeps to the project that it was started for, whatever the folder", async () => {
  const project = await Project.create({ "app/bozorc.ts": bozorc(joining("src")), "app/src/a.txt": "1" });
  await using watch = await Watch.start(project, "compile", "-C", "app/src", "--summary", "summary.json");
  await watch.rested();
  await watch.after({ "app/src/a.txt": "2" });
  await watch.expect("app/build/all", "2");
  assertEquals([watch.causes, await project.list("app/src")], [["src/a.txt"], ["a.txt", "summary.json"]]);
});

Deno.test("a named pipe in a watched folder does not hang the watch", async () => {
  await using watch = await Watch.start({ "bozorc.ts": bozorc(joining("src")), "src/a.txt": "1" });
  await watch.rested();
  await watch.after({ "src/a.txt": "2" });
  await watch.project.run("mkfifo", "pipe");
  await watch.after({ "bozorc.ts": bozorc(joining("lib")), "lib/a.txt": "3" });
  await watch.expect("build/all", "3");
  watch.running.kill("SIGTERM");
  assertEquals((await watch.running.done).code, 143);
});

Deno.test("a watch never publishes", async () => {
  const publish = `bozo.publishWith("command", (c) => c.run("touch", "published"));`;
  await using project = await Project.create({ "bozorc.ts": bozorc(publish) });
  const run = await project.tryBozo("publish", "--watch");
  assertEquals([run.code, await project.exists("published")], [2, false]);
  assertStringIncludes(run.stderr, "--watch never publishes");
});

Deno.test("an interrupt during a build ends its command, and the watch", async () => {
  const sleeper = `bozo.compileWith("command", (c) => c.shell("echo $$ > ../pid; echo a$((1))sleep; exec sleep 600"));`;
  await using watch = await Watch.start({ "bozorc.ts": bozorc(sleeper) });
  await watch.running.printed("a1sleep");
  watch.running.kill("SIGINT");
  const run = await watch.running.done;
  assertEquals(run.code, 130);
  assert(!run.stderr.includes("Watching"));
  assert(!isRunning(await watch.project.read("../pid")));
});
