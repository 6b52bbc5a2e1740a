import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { testWith } from "../support/needs.ts";
import { BOZO } from "../support/project.ts";
import { COPY, projectWith, settled } from "./support.ts";

for (const portable of [false, true]) {
  const way = portable ? "by portable stats" : "by the quickest stats";
  const open = async (...args) => {
    const project = await projectWith(...args);
    project.env.BOZO_PORTABLE_STAT = portable ? "1" : "0";
    return project;
  };

  Deno.test(`each kind of change to an input is a miss that names the file, ${way}`, async () => {
    await using project = await open(COPY, {
      "src/a.txt": "one",
      "src/.hidden": "",
      "src/한 글 [1].txt": "",
      "src/line\nbreak": "",
    });
    const changes = {
      'input "src/a.txt" changed': () => project.write({ "src/a.txt": "two" }),
      'input "src/b.txt" is new, input "src/a.txt" was removed': () => project.rename("src/a.txt", "src/b.txt"),
      'input "src/b.txt" changed': () => Deno.chmod(project.path("src/b.txt"), 0o755),
      'input "src/.hidden" changed': () => project.write({ "src/.hidden": "x" }),
      'input "src/한 글 [1].txt" changed': () => project.write({ "src/한 글 [1].txt": "x" }),
      'input "src/line\\nbreak" was removed': () => project.remove("src/line\nbreak"),
      'input "src/empty/" is new': () => Deno.mkdir(project.path("src/empty")),
      'input "src/link" is new': () => Deno.symlink("nowhere", project.path("src/link")),
    };
    await project.build();
    for (const [reason, change] of Object.entries(changes)) {
      assertEquals((await project.build()).statuses, { copy: "cached", check: "cached" });
      await change();
      const result = await project.build();
      assertEquals([result.statuses, result.reasons.copy], [{ copy: "ran", check: "ran" }, reason]);
    }
    assertEquals(await project.list("build/out"), [".hidden", "b.txt", "empty", "link", "한 글 [1].txt"]);
  });

  testWith("touch")(`an edit that keeps the size and the time is seen, and a mere touch is a hit, ${way}`, async () => {
    await using project = await open(COPY);
    await project.run("touch", "-r", "src/a.txt", "time");
    // Only a stat that is old enough is trusted, and only a trusted one could hide an edit.
    await settled(project.path("src/a.txt"));
    await project.build();
    await project.write({ "src/a.txt": "two" });
    await project.run("touch", "-r", "time", "src/a.txt");
    assertEquals((await project.build()).statuses.copy, "ran");
    assertEquals(await project.read("build/out/a.txt"), "two");

    await project.run("touch", "-t", "209901010000", "src/a.txt");
    assertEquals((await project.build()).statuses.copy, "cached");
  });

  Deno.test(`files behind links and outside the project count, and a loop of links ends, ${way}`, async () => {
    const body = `bozo.testWith("command", (c) => c.run("true").inputs("**/*.c", "src", "../lib", "!**/*.tmp"));`;
    await using project = await open(body, { "src/a.c": "", "../lib/b": "", "../far/c": "", "../file": "" });
    for (const [target, link] of [["../../far", "src/far"], ["../../file", "src/file"], [".", "src/loop"]]) {
      await Deno.symlink(target, project.path(link));
    }
    await project.build();
    for (const [path, name] of [["../lib/b", "../lib/b"], ["../far/c", "src/far/c"], ["../file", "src/file"]]) {
      await project.write({ [path]: "changed" });
      assertStringIncludes((await project.build()).reasons.command, `input "${name}" changed`);
    }
    await project.write({ "src/x.tmp": "", "../lib/y.tmp": "", "../other.c": "" });
    assertEquals((await project.build()).statuses.command, "cached");
  });
}

Deno.test("going back to an earlier state is a hit", async () => {
  await using project = await projectWith(COPY);
  await project.build();
  await project.write({ "src/a.txt": "two" });
  await project.build();
  await project.write({ "src/a.txt": "one" });
  assertEquals((await project.build()).statuses, { copy: "cached", check: "cached" });
  assertEquals(await project.read("build/out/a.txt"), "one");
});

Deno.test("an input that matches nothing is a warning, and counts once it appears", async () => {
  await using project = await projectWith(COPY.replace('inputs("build/out")', 'inputs("build/out/*.txt", "tests/**")'));
  assertEquals((await project.build()).warnings, ['warn: The input "tests/**" matches nothing']);
  await project.write({ "tests/new": "" });
  const result = await project.build();
  assertEquals([result.statuses.check, result.warnings], ["ran", []]);
});

Deno.test("a result is not stored if an input changed while the runner ran, even back again", async () => {
  const line = "cp src/a.txt saved; echo edited > src/a.txt; cp src/a.txt build/out; [ -e keep ] || cp saved src/a.txt";
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.shell("${line}").inputs("src").outputs("build/out"));`,
  );
  await Deno.utime(project.path("src/a.txt"), 1000, 1000);
  assertMatch((await project.build()).warnings[0], /not stored: an input was written to while it ran/);
  await project.write({ keep: "" });
  const second = await project.build();
  assertEquals(second.statuses.command, "ran");
  assertMatch(second.warnings[0], /not stored: input "src\/a.txt" changed while it ran/);
});

Deno.test("what a hook or an uncached runner writes is seen by the runners after it", async () => {
  const top = `class Stamp extends Runner {
    postCompile() { Deno.copyFileSync(this.root + "/stamp", this.root + "/build/out/a.txt"); }
  }`;
  await using project = await projectWith(COPY + "bozo.withHook(Stamp);", { "src/a.txt": "one", "stamp": "1" }, top);
  await project.build();
  assertEquals((await project.build()).statuses, { copy: "cached", check: "cached" });
  await project.write({ stamp: "2" });
  assertEquals((await project.build()).reasons, {
    copy: "nothing changed",
    check: 'output "build/out/a.txt" of "copy" changed',
  });
});

testWith("mkfifo")("a pipe among the inputs is not read, and a name that is not Unicode runs uncached", async () => {
  await using project = await projectWith(`bozo.testWith("command", (c) => c.run("true").inputs("src"));`);
  await project.run("mkfifo", "src/pipe");
  await project.build();
  assertEquals((await project.build()).statuses.command, "cached");
  if (Deno.build.os !== "linux") return;
  await project.run("sh", "-c", `touch "$(printf 'src/caf\\351')"`);
  await project.build();
  const result = await project.build();
  assert(result.statuses.command === "ran" && result.reasons.command.includes("not valid Unicode"));
});

testWith("sh")("clean passes over a name that is not Unicode in a build with a cached runner", async () => {
  await using project = await projectWith(
    `bozo.clean("*/obj"); bozo.testWith("command", (c) => c.run("true").inputs("src"));`,
    { "src/a": "", "lib/obj/old": "" },
  );
  // Only Linux takes such a name. U+FFFD, which stands for it in a listing, can be had anywhere.
  await project.run("sh", "-c", `mkdir "$(printf 'caf\\351')" || mkdir "caf\ufffd"`);
  assertEquals((await project.build()).statuses.command, "ran");
  assertEquals(await project.exists("lib/obj"), false);
});

Deno.test("an input that Deno may not read is not read", async () => {
  await using project = await projectWith(`bozo.testWith("command", (c) => c.run("true").inputs("src"));`);
  const { stderr } = await project.bozo("test", {
    bozo: BOZO.toSpliced(3, 0, `--deny-read=${project.path("src/a.txt")}`),
  });
  assert(stderr.includes("its inputs cannot all be read"), stderr);
});
