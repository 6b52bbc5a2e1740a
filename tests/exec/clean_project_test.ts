import { assertEquals, assertRejects } from "@std/assert";
import { BuildError } from "../../mod.ts";
import { projectWith } from "../cache/support.ts";

/** A runner that makes a folder with one file in it. */
const maker = (method, label, folder, more = "") =>
  `bozo.${method}("command", (c) => c.label("${label}").shell("mkdir ${folder} && echo made > ${folder}/file")
    .inputs("src").outputs("${folder}")${more});`;
const FIRST = maker("compileWith", "first", "out/first"), LATER = maker("testWith", "later", "gen/late");
const FILES = { "src/a": "a", "gen/kept": "kept", "edited": "1" };

Deno.test("a repeat in which nothing runs does not touch an output folder, and still mends it", async () => {
  await using project = await projectWith(FIRST);
  await project.build();
  const changed = async () => (await project.run("ls", "-ldc", "--full-time", "out", "out/first")).stdout;
  await project.write({ "out/first/file": "edited\n" });
  const edited = await project.build();
  assertEquals([edited.statuses, await project.read("out/first/file")], [{ first: "cached" }, "made\n"]);

  const mended = await changed();
  assertEquals((await project.build()).statuses, { first: "cached" });
  assertEquals(await changed(), mended);
});

Deno.test("a later runner's old output is in no earlier runner's key, by whatever way its inputs lead there", async () => {
  for (const input of ["gen", "**/l*", "way", "way/late", "../project/gen"]) {
    await using project = await projectWith(
      `bozo.compileWith("command", (c) => c.label("first").shell("ls gen > build/seen")
        .inputs("${input}", "src").outputs("build/seen"));` + LATER,
      FILES,
    );
    await Deno.symlink("gen", project.path("way"));
    await project.build();
    assertEquals((await project.build()).statuses, { first: "cached", later: "cached" }, input);
    assertEquals([await project.read("build/seen"), await project.read("gen/late/file")], ["kept\n", "made\n"], input);
  }
});

Deno.test("a later runner's old program is not found on a relative PATH", async () => {
  await using project = await projectWith(
    maker("prepare", "first", "out", `.programInputs("tool")`) +
      `bozo.compileWith("command", (c) => c.label("tool").shell("mkdir bin; touch bin/tool; chmod +x bin/tool")
        .inputs("src").outputs("bin"));`,
  );
  project.env.PATH = `bin:${Deno.env.get("PATH")}`;
  await project.build();
  assertEquals((await project.build()).statuses, { first: "cached", tool: "cached" });
});

Deno.test("a runner that follows a hit finds no later outputs", async () => {
  const look = `bozo.compileWith("command", (c) => c.label("look").shell("ls gen out/first > seen")
    .inputs("edited").outputs("seen"));`;
  await using project = await projectWith(FIRST + look + LATER, FILES);
  await project.build();
  await project.write({ edited: "2" });
  assertEquals((await project.build()).statuses, { first: "cached", look: "ran", later: "cached" });
  assertEquals(await project.read("seen"), "gen:\nkept\n\nout/first:\nfile\n");
});

Deno.test("a build of hits removes the outputs of the steps that it does not reach", async () => {
  await using project = await projectWith(FIRST + LATER, FILES);
  await project.build();
  assertEquals((await project.build({ step: "compile" })).statuses, { first: "cached" });
  assertEquals(await project.list("gen"), ["kept"]);
});

Deno.test("the manifest is checked against a clean tree", async () => {
  await using project = await projectWith(FIRST + maker("packageWith", "pack", "packed"));
  await project.build({ step: "package" });
  await project.write({ "Manifest.txt": "Manifest.txt\nbozorc.ts\npacked/file\nsrc/a.txt\n" });
  await assertRejects(() => project.build({ step: "package" }), BuildError, "packed/file");
});

Deno.test("a VERSION that the build writes is never read from the build before", async () => {
  await using project = await projectWith(
    `bozo.prepare("command", (c) => c.shell("echo 1.2.$(cat edited) > VERSION").inputs("edited").outputs("VERSION"));
    bozo.compileWith(Stamp, (stamp) => stamp.inputs("src").outputs("stamp"));`,
    FILES,
    `class Stamp extends Runner { execute() { Deno.writeTextFileSync(this.root + "/stamp", String(this.version)); } }`,
  );
  await project.build();
  await project.write({ edited: "2" });
  await project.build();
  assertEquals(await project.read("stamp"), "1.2.2");
});

Deno.test("a resolver whose store lies in another runner's output is not a hit while that is about to go", async () => {
  await using project = await projectWith(
    `bozo.resolveDependenciesWith("command", (c) => c.shell("mkdir -p out/deps; touch out/deps/d").inputs("src").keeps("out/deps"));
    bozo.compileWith("command", (c) => c.shell("cp out/deps/d out/copy").inputs("edited").optionalOutputs("out"));`,
    FILES,
  );
  await project.build();
  await project.write({ edited: "2" });
  await project.build();
  assertEquals(await project.list("out"), ["copy", "deps"]);
});

Deno.test("a repeat of hits moves nothing inside a work folder either", async () => {
  await using project = await projectWith(
    maker("compileWith", "first", "build/first") + maker("testWith", "later", "temp/deep/later"),
  );
  await project.build();
  const changed = async () =>
    (await project.run("find", "build", "temp", "-exec", "ls", "-ldic", "--full-time", "{}", "+")).stdout;
  const before = await changed();
  assertEquals((await project.build()).statuses, { first: "cached", later: "cached" });
  assertEquals(await changed(), before);
});

Deno.test("a function given to valueInput is called once, after clean", async () => {
  const look = `.valueInput("look", () => {
    Deno.writeTextFileSync(bozo.root + "/../looks", [...Deno.readDirSync(bozo.root + "/gen")].length + " ", { append: true });
  })`;
  await using project = await projectWith(maker("compileWith", "first", "out", look) + LATER, FILES);
  await project.build();
  await project.build();
  await project.write({ "src/a": "b" });
  await project.build();
  assertEquals(await project.read("../looks"), "1 1 1 ");
});

Deno.test("a link to a later runner's old output does not bring that into a key", async () => {
  await using project = await projectWith(
    `bozo.prepare("command", (c) => c.label("link").run("ln", "-s", "gen/late", "way").inputs("src").outputs("way"));` +
      FIRST + LATER,
    FILES,
  );
  await project.build();
  assertEquals((await project.build()).statuses, { link: "cached", first: "cached", later: "cached" });
});

Deno.test("a hit in place leaves the folder that holds an output which was not made", async () => {
  await using project = await projectWith(
    FIRST + `bozo.testWith("command", (c) => c.run("true").inputs("src").optionalOutputs("out/logs/failure"));` + LATER,
    FILES,
  );
  await project.build();
  await project.build();
  assertEquals(await project.list("out"), ["first", "logs"]);
});
