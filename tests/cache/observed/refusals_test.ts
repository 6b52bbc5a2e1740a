import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";
import { serve } from "../remote/support.ts";
import { observed, observing, outcomeOf, shell } from "./support.ts";

testWith("node")("work that is handed to a server is not stored, unless the server is the runner's own", async () => {
  await using server = serve(() => new Response("answer"));
  const get = (url) => `require("http").get(${url}, { agent: false }, (reply) => reply.resume())`;
  await using project = await observed([
    shell("node foreign.js"),
    shell("node foreign.js", { label: "allowed", more: ".observe({ network: true })" }),
    shell("node own.js", { label: "own" }),
  ], {
    "foreign.js": get(JSON.stringify(server.url)),
    "own.js": `const server = require("http").createServer((_, reply) => reply.end(() => server.close()))
      .listen(0, "127.0.0.1", () => ${get('"http://127.0.0.1:" + server.address().port')});`,
  });
  const { warnings } = await project.build();
  assertEquals(warnings.length, 1);
  assertStringIncludes(warnings[0], `not stored: it connected to ${new URL(server.url).host}, which none of its own`);
  assertEquals((await project.build()).statuses, { make: "ran", allowed: "cached", own: "cached" });
});

Deno.test("a write outside the project is not stored, unless it is to a temporary file or a cache", async () => {
  await using project = await observed([
    shell('echo 1 > "$HOME/installed"'),
    shell(
      'mkdir -p "$HOME/.cache/tool"; echo 1 >> "$HOME/.cache/tool/db"; f=$(mktemp); echo 1 > $f; cp $f out; rm $f',
      {
        label: "scratch",
      },
    ),
  ]);
  const { warnings } = await project.build();
  assertEquals(warnings.length, 1);
  assertStringIncludes(warnings[0], `it wrote "${project.home}/installed", outside the project`);
  assertEquals((await project.build()).statuses, { make: "ran", scratch: "cached" });
});

Deno.test("a log among the temporary files costs no hit", async () => {
  await using project = await observed([
    shell("echo make >> ../log; cp a out"),
    shell("echo other >> ../log", { label: "other" }),
  ], { a: "one" });
  for (const a of ["one", "two"]) {
    await project.write({ a });
    assertEquals((await project.build()).warnings, []);
  }
  await project.write({ a: "one" });
  assertEquals((await project.build()).statuses, { make: "cached", other: "cached" });
  assertEquals(await project.read("../log"), "make\nother\nmake\n");
});

Deno.test("a temporary file that carries state from run to run is not taken for scratch", async () => {
  await using project = await observed(shell("n=$(cat ../count); echo $((n + 1)) > ../count; echo $n > out"), {
    "../count": "1",
  });
  assertStringIncludes((await project.build()).warnings[0], 'count", which it did not make');
  await project.build();
  assertEquals(await project.read("out"), "2\n");
});

Deno.test("a result is not stored if what it read changes while it runs", async () => {
  const edits = { '"a"': { a: "two" }, '"optional"': { optional: "" }, '"parts/b"': { "parts/b": "" } };
  for (const [path, edit] of Object.entries(edits)) {
    const line = "cat a optional > out; ls parts; echo waiting; cat gate; ls parts >> out";
    await using project = await Project.create({ "bozorc.ts": observing(shell(line)), "a": "one", "parts/a": "" });
    await project.run("mkfifo", "gate");
    const running = project.startBozo("compile");
    await running.printed("\nwaiting");
    await project.write(edit);
    await Deno.writeTextFile(project.path("gate"), "");
    assertStringIncludes((await running.done).stderr, `The result was not stored: ${path} changed while it ran`);
  }
});

Deno.test("a secret that a command finds in a file reaches neither the store nor the record of its reads", async () => {
  const secret = "hunter2-hunter2";
  await using project = await observed([
    `bozo.mask("${secret}");`.replace(secret, 'hunter2-" + "hunter2'),
    shell("cp .env out"),
    shell('[ -e "$(cat .env)" ] || :', { label: "probe" }),
  ], { ".env": secret });
  const { warnings } = await project.build();
  assertStringIncludes(warnings[0], 'its output "out" holds a secret');
  assertStringIncludes(warnings[1], "the name of a file that it looked at holds a secret");
  await project.build({ step: "clean" });
  assertEquals((await project.tryRun("grep", "-rl", secret, ".bozo", project.cache)).stdout, "");
});

Deno.test("a declared runner after one whose work was not all seen is not cached", async () => {
  await using project = await observed([
    shell("echo more >> notes"),
    shell("cat notes", { label: "check", step: "test", more: `.observe(false).inputs("bozorc.ts")` }),
  ], { notes: "" });
  await project.build();
  assertStringIncludes(await outcomeOf(project, {}, "check"), '"make" declares no outputs, so its effect is unknown');
});

Deno.test("a name that is not Unicode costs the result, and not the build", async () => {
  await using project = await observed(shell(`echo 1 > "$(printf 'a\\377')"; cat a*; rm a*`));
  const { statuses, warnings } = await project.build();
  assertEquals([statuses.make, warnings.length], ["ran", 1]);
  assertStringIncludes(warnings[0], "The result was not stored");
});

Deno.test("observe() refuses what it does not understand", async () => {
  for (const given of ['"logs"', "{ ignored: [] }", "{ network: 1 }", "{ ignore: [1] }"]) {
    await using project = await observed(shell("true", { more: `.observe(${given})` }));
    const error = await assertRejects(() => project.build());
    assert(/^(observe|ignore)\(\)/.test(error.message), error.message);
  }
});

Deno.test("a result holds only while what it left in a temporary folder, or behind a link, is as it was", async () => {
  for (const folder of ["../objects", "linked"]) {
    const runners = [shell(`cp a ${folder}/a`), shell(`cp ${folder}/a seen`, { label: "use" })];
    await using project = await observed(runners, { "a": "one", "../objects/other": "" });
    await Deno.mkdir(`${project.home}/.cache/objects`, { recursive: true });
    await Deno.symlink(`${project.home}/.cache/objects`, project.path("linked"));
    for (const a of ["one", "two", "one"]) {
      await project.write({ a });
      assertEquals([(await project.build()).warnings, await project.read("seen")], [[], a]);
    }
    assertEquals(await outcomeOf(project), "cached");
    await project.remove(`${folder}/a`);
    assertStringIncludes(await outcomeOf(project), 'objects/a" was removed');
  }
});
