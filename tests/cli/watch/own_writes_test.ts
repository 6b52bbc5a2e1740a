import { assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { Watch } from "./support.ts";

const running = (line, settings = "") =>
  bozorc(`bozo.compileWith("command", (c) => c.shell(${JSON.stringify(line)})${settings});`);

testWith("git")("outputs, work folders and the cache set off nothing, even among the inputs", async () => {
  const line = "date +%N | tee src/made.gen temp/x > build/x";
  const project = await Project.create({
    "bozorc.ts": running(`mkdir -p temp build; ${line}`, `.inputs("**").outputs("src/*.gen")`),
    "src/a": "1",
    "build/script": "1",
  });
  await Deno.symlink("../temp", project.path("src/link"));
  await project.commit();
  project.env.BOZO_CACHE_DIR = ".cache";
  await using watch = await Watch.start(project, "compile", "--summary", "summary.json");
  await watch.rested();
  await watch.after({ "src/a": "2" });
  await watch.after({ "build/script": "tracked by git, so it is source" });
  assertEquals(watch.causes, ["src/a", "build/script"]);
});

Deno.test("for a runner with no inputs, all counts that git does not ignore", async () => {
  await using watch = await Watch.start({
    "bozorc.ts": running("mkdir -p lib/obj; date +%N | tee lib/obj/x run.log > lib/a.o"),
    ".gitignore": "obj/\n",
    "lib/.gitignore": "*.o\n",
    "lib/a.c": "1",
  });
  await watch.rested();
  await watch.after({ "node_modules/x/index.js": "", "lib/a.c": "2" });
  await watch.after({ "docs/new.md": "" });
  await watch.after({ ".gitignore": "obj/\ndocs/\n" });
  await watch.after({ "docs/new.md": "ignored now", "lib/a.c": "3" });
  assertEquals(watch.causes, ["lib/a.c", "docs/new.md", ".gitignore", "lib/a.c"]);
});

Deno.test("a build that rewrites its input with the same text comes to rest", async () => {
  const formatter = running("tr a-z A-Z < a > build/a; cp build/a a", `.inputs("a").outputs("build/a")`);
  await using watch = await Watch.start({ "bozorc.ts": formatter, "a": "one" });
  await watch.rested();
  await watch.after({ a: "two" });
  await watch.expect("build/a", "TWO");
});

Deno.test("a file that every build changes is named in a warning, and then counts only between builds", async () => {
  await using watch = await Watch.start({ "bozorc.ts": running("echo built >> count"), "a": "1" });
  await watch.rested();
  assertStringIncludes(watch.running.stderr, 'warning: Every build rewrites "count"');
  await watch.after({ a: "2" });
  await watch.after({ count: "" });
  await watch.expect("count", "built\n");
  assertEquals(watch.causes, ["count", "count", "a", "count"]);
});
