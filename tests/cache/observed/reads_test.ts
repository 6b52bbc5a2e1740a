import { assertEquals, assertNotEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { testWith } from "../../support/needs.ts";
import { FIRST_RUN, observed, outcomeOf, shell } from "./support.ts";

Deno.test("what a command read is its key: an unread file costs nothing, and every earlier version stays a hit", async () => {
  await using project = await observed(shell("cat src/a > out"), { "src/a": "0", "README": "one" });
  const first = await project.build();
  assertEquals([first.reasons.make, first.warnings], [FIRST_RUN, []]);
  await project.write({ "README": "two", "src/unread": "" });
  assertEquals(await outcomeOf(project), "cached");

  for (let version = 1; version <= 10; version++) {
    await project.write({ "src/a": String(version) });
    const { reasons, keys } = await project.build();
    assertEquals(reasons.make, '"src/a" changed');
    assertNotEquals(keys.make, first.keys.make);
  }
  await project.write({ "src/a": "0" });
  assertEquals([await outcomeOf(project), await project.read("out")], ["cached", "0"]);
});

Deno.test("a probe, a listing, a stat, a link and an execute bit are reads too", async () => {
  const line =
    "{ cat optional || :; ls parts; [ -s stamp ] && echo full; cat link; [ -x tool ] && echo runs; :; } > out";
  await using project = await observed(shell(line), { "parts/a": "", "stamp": "", "x": "x", "y": "y", "tool": "" });
  await Deno.symlink("x", project.path("link"));
  await project.build();

  await project.write({ "parts/a": "only its name was read" });
  assertEquals(await outcomeOf(project), "cached");
  const edits = [
    ['"optional" is new', () => project.write({ optional: "here\n" })],
    ['"parts/b" is new', () => project.write({ "parts/b": "" })],
    ['"parts/a" was removed', () => project.remove("parts/a")],
    ['"stamp" changed', () => project.write({ stamp: "1" })],
    ['"link" changed', () => project.remove("link").then(() => Deno.symlink("y", project.path("link")))],
    ['"tool" changed', () => Deno.chmod(project.path("tool"), 0o755)],
  ];
  for (const [reason, edit] of edits) {
    await edit();
    assertEquals(await outcomeOf(project), reason);
  }
  assertEquals(await project.read("out"), "here\nb\nfull\nyruns\n");
});

Deno.test("the reason names a file or a program outside the project, however far down it was started", async () => {
  await using project = await observed(shell('greet > out; cat "$HOME/.greetrc" >> out'), {
    "../bin/greet": "#!/bin/sh\nhelper\n",
    "../bin/helper": "#!/bin/sh\necho one\n",
    "../other/helper": "#!/bin/sh\necho other\n",
    "../home/.greetrc": "rc\n",
  });
  const [bin, other, path] = [project.path("../bin"), project.path("../other"), project.env.PATH];
  project.env.PATH = `${bin}:${path}`;
  await project.build();

  await project.write({ "../home/.greetrc": "rc 2\n" });
  assertEquals(await outcomeOf(project), '"~/.greetrc" changed');
  await project.write({ "../bin/helper": "#!/bin/sh\necho two\n" });
  assertEquals(await outcomeOf(project), `"${bin}/helper" changed`);
  project.env.PATH = `/nowhere:${bin}/:${path}:${other}`;
  assertEquals(await outcomeOf(project), "cached");
  project.env.PATH = `${other}:${bin}:${path}`;
  assertEquals(await outcomeOf(project), 'program "helper" changed');
  assertEquals(await project.read("out"), "other\nrc 2\n");
});

Deno.test("the locale is in the key, and an output that holds PATH rests on it", async () => {
  await using project = await observed(shell('echo "$PATH" > out'));
  await project.build({ env: { LC_ALL: "C" } });
  assertEquals(await outcomeOf(project, { env: { LC_ALL: "POSIX" } }), 'variable "LC_ALL" changed');
  const env = { LC_ALL: "C", PATH: `${project.env.PATH}:/more` };
  assertEquals(await outcomeOf(project, { env }), 'variable "PATH" changed');
});

Deno.test("a variable that a script names and its runner does not declare is not hidden in silence", async () => {
  const more = `.envInputs("DECLARED").setEnv("REMOVED", undefined)`;
  await using project = await observed(shell('./stamp "$FLAVOUR" $DECLARED $REMOVED', { more }), {
    stamp: '#!/bin/sh\necho "${BUILD_VERSION:-0.0.0} $UNSET" > out\n',
  });
  const env = { BUILD_VERSION: "1.2.3", FLAVOUR: "a", DECLARED: "b", REMOVED: "c", UNRELATED: "d" };
  const { warnings } = await project.build({ env });
  assertEquals(warnings.length, 1);
  assertStringIncludes(warnings[0], "It seems to read BUILD_VERSION, FLAVOUR, and sees only the variables that it");
});

Deno.test("a tool that lists the folders of PATH sees a new one", async () => {
  const line = 'IFS=:; for folder in $PATH; do ls "$folder"; done 2> /dev/null | grep ^plugin- > out; :';
  await using project = await observed(shell(line), { "../more/plugin-new": "" });
  await project.build();
  await project.build({ env: { PATH: `${project.env.PATH}:${project.path("../more")}` } });
  assertEquals(await project.read("out"), "plugin-new\n");
});

testWith("git")("a script that runs git describe follows the tags and the state of the tree", async () => {
  await using project = await observed(shell("git describe --tags --dirty > out"), { ".gitignore": "out", "a": "" });
  await project.commit();
  await project.run("git", "tag", "v1");
  assertEquals((await project.build()).warnings, []);

  await project.commit();
  await project.run("git", "tag", "v2");
  await project.build();
  assertEquals(await project.read("out"), "v2\n");
  await project.write({ a: "edited" });
  await project.build();
  assertEquals(await project.read("out"), "v2-dirty\n");
});

Deno.test("a change that leaves an earlier runner's output the same stops there, and a dry run says the same", async () => {
  await using project = await observed([
    shell("mkdir lib && cut -c1 a > lib/a && cp b lib/b"),
    shell("cat lib/a", { label: "check", step: "test" }),
    `bozo.version("1.0.0"); bozo.packageWith("zip", (zip) => zip.from("lib"));`,
  ], { a: "1 one", b: "b" });
  const step = "package", all = { make: "cached", check: "cached", zip: "cached" };
  assertEquals((await project.build({ step })).warnings, []);
  assertEquals((await project.build({ step, dryRun: true })).statuses, all);
  await project.remove("lib");
  assertEquals((await project.build({ step, dryRun: true })).statuses, all);
  assertEquals((await project.build({ step })).statuses, all);

  await project.write({ a: "1 two" });
  assertEquals((await project.build({ step, dryRun: true })).reasons, {
    make: 'would run: "a" changed',
    check: 'would run: depends on "make", which must run first',
    zip: 'would run: depends on "make", which must run first',
  });
  assertEquals((await project.build({ step })).statuses, { ...all, make: "ran" });
  await project.write({ b: "c" });
  assertEquals((await project.build({ step })).statuses, { make: "ran", check: "cached", zip: "ran" });
});

Deno.test("declared inputs count beside the observed ones, and ignored paths count as nothing", async () => {
  const more = `.inputs("declared").observe({ ignore: ["logs", "~/history"] })`;
  const line = 'ls . > /dev/null; mkdir -p logs; date +%N >> logs/run; cat logs/run >> "$HOME/history"; cp a out';
  await using project = await observed(shell(line, { more }), { a: "a", declared: "" });
  assertEquals((await project.build()).warnings, []);
  await project.write({ "logs/other": "" });
  assertEquals(await outcomeOf(project), "cached");
  await project.write({ declared: "edited" });
  assertEquals(await outcomeOf(project), 'input "declared" changed');

  await project.build({ step: "clean" });
  assertEquals([await project.exists("out"), await project.list("logs")], [false, ["other", "run"]]);
});

Deno.test("a class of the user's is observed only if it has inputs, which stay in its key", async () => {
  const top = `class Mixed extends Runner {
    async execute() {
      await this.executeCommand("sh", ["sh", "-c", \`cat unnamed > \${this.runnerLabel}.out\`]);
    }
  }
  class Whole extends Mixed { static worksThroughCommands = true; declare() { this.inputs("."); } }
  class Heir extends Whole {}`;
  await using project = await observed(
    [
      `bozo.testWith(Mixed, (m) => m.label("bare"));`,
      `bozo.testWith(Mixed, (m) => m.label("declared").inputs("named"));`,
      `bozo.testWith(Whole); bozo.testWith(Heir);`,
    ],
    { named: "", unnamed: "", other: "" },
    top,
  );
  await project.build();
  await project.build();
  await project.write({ other: "edited" });
  assertEquals((await project.build()).statuses, { bare: "ran", declared: "cached", whole: "cached", heir: "ran" });
  await project.write({ named: "edited" });
  assertEquals(await outcomeOf(project, {}, "declared"), 'input "named" changed');
  await project.write({ unnamed: "edited" });
  assertEquals(await outcomeOf(project, {}, "declared"), '"unnamed" changed');
});

Deno.test("why --files lists what a runner read, sought and wrote", async () => {
  await using project = await observed([
    shell("ls src > /dev/null; cat src/a missing > out || :"),
    shell("true", { label: "plain", more: ".observe(false).outputs()" }),
  ], { "src/a": "" });
  assertStringIncludes((await project.bozo("why", "compile", "--files")).output, "not been observed in this checkout");
  await project.bozo("compile");

  const lines = (await project.bozo("why", "compile", "--files")).output.split("\n").map((line) => line.trim());
  const cat = Deno.realPathSync(join("/bin", "cat"));
  const expected = [
    "wrote   out",
    "listed  src",
    "absent  missing",
    "read    src/a",
    "sought  $PATH/cat",
    `read    ${cat}`,
  ];
  assertEquals([...expected, "It is not observed."].filter((line) => !lines.includes(line)), []);
  assertEquals(lines.filter((line) => line.endsWith(" out")), ["wrote   out"]);
});

Deno.test("a reason names a file beside the checkout once", async () => {
  await using project = await observed(shell("cp ../beside out"), { "../beside": "one" });
  await project.build();
  await project.write({ "../beside": "two" });
  assertEquals(await outcomeOf(project), '"../beside" changed');
});
