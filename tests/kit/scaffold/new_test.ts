import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { encodeText } from "../../../src/formats/text.ts";
import { withDotnet } from "../../builtins/dotnet/support.ts";
import { runnersThatRan } from "../../cache/observed/support.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";

/** Makes a project and packages it. Its tests must have run, nothing may have warned, and a second build must hit. */
async function packaged(project, name, ...flags) {
  await project.bozo("new", name, ...flags);
  const { summary, output } = await project.bozo("package", { cwd: name });
  assertEquals(summary.runners.flatMap(({ tests }) => tests?.passed ?? []), [1]);
  assert(!/warning(?!\(s\))/i.test(output), output);
  assertEquals(await runnersThatRan(project, "package", { cwd: name }), []);
  return await project.list(`${name}/dist`);
}

Deno.test("the default template makes a Deno project that builds, tests and packages", async () => {
  await using project = await Project.create();

  assertEquals(await packaged(project, "word-count"), ["api", "man", "manual", "word-count-0.1.0.tar.gz"]);
  for (const command of [["lint"], ["fmt", "--check"]]) await project.run("deno", ...command, { cwd: "word-count" });
  assert(!/create|update/.test((await project.bozo("new", "word-count")).stdout));
});

testWith("npm")(
  "the npm template makes a project that builds, tests and packages, under a name that npm would not take",
  async () => {
    await using project = await Project.create({ "../home/.bozo.yml": `author: The "Tally" team <team@example.com>` });

    assertEquals(await packaged(project, "Café #1", "--template", "npm"), ["cafe-1-0.1.0.tgz", "man", "manual"]);
    assertEquals(JSON.parse(await project.read("Café #1/package.json")).author, 'The "Tally" team <team@example.com>');
  },
);

testWith("dotnet")("the dotnet template makes a solution that packages, and that init recognises", async () => {
  await using project = withDotnet(await Project.create());

  await packaged(project, "word-count", "--template", "dotnet");

  assertEquals(await project.list("word-count/dist/nuget"), ["WordCount.0.1.0.nupkg"]);

  // A solution is costly to build, so this one serves for `bozo init` too.
  await project.remove("word-count/bozorc.ts");
  assertStringIncludes((await project.bozo("init", "-C", "word-count")).stdout, "Found .NET: WordCount.slnx");
  assertEquals((await project.bozo("test", "-C", "word-count")).runner("dotnet").tests.passed, 1);
});

Deno.test("a template of one's own has its names and contents filled in, and all else as it was", async () => {
  const wide = { encoding: "utf-16le", bom: true, newline: "\r\n" };
  const own = "../home/.bozo/templates/tool";
  await using project = await Project.create({
    "../home/.bozo.yml": "author: A & B <ab@example.com>",
    [`${own}/bin/{{slug}}`]: "#!/bin/sh\necho {{ pascalName }} {{other}} ${{name}}\n",
    [`${own}/{{snakeName}}.xml`]: "<by>{{author}}</by>",
    [`${own}/wide.txt`]: encodeText("{{name}}\n", wide),
    [`${own}/binary`]: "\0\0\0\0{{name}}",
    [`${own}/.git/HEAD`]: "",
  });

  await project.bozo("new", "WordCount", "--template", "tool");

  assertEquals(await project.list("WordCount"), [".bozo", "bin", "binary", "wide.txt", "word_count.xml"]);
  assertEquals(await project.read("WordCount/bin/word-count"), "#!/bin/sh\necho WordCount {{other}} ${{name}}\n");
  assert((await Deno.stat(project.path("WordCount/bin/word-count"))).mode & 0o100);
  assertEquals(await project.read("WordCount/word_count.xml"), "<by>A &amp; B &lt;ab@example.com&gt;</by>");
  assertEquals(await Deno.readFile(project.path("WordCount/wide.txt")), encodeText("WordCount\n", wide));
  assertEquals(await project.read("WordCount/binary"), "\0\0\0\0{{name}}");
});

Deno.test("run again, new renews what was not edited, and shows or merges the rest", async () => {
  const template = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`kit/${name}`, text]));
  await using project = await Project.create({
    ...template({ edited: "one\n", lost: "one\n", resaved: "one\n", untouched: "one\n" }),
    "my merger": '#!/bin/sh\ncat "$1" "$2" > "$3"\n',
    "failing": '#!/bin/sh\necho half > "$4"\nexit "$1"\n',
  });
  await project.bozo("new", "app", "--template", "kit");
  await project.remove("app/lost");
  await project.write({
    "app/edited": "mine\n",
    "app/resaved": "one\r\n",
    ...template({ edited: "two\n", untouched: "two\n" }),
  });

  assertEquals(
    (await project.bozo("new", "app")).stdout,
    `  update  app/edited (edited, so left as it is; --merger can merge it)
--- app/edited\tyours
+++ app/edited\tthe template's
@@ -1,1 +1,1 @@
-mine
+two
  create  app/lost
    skip  app/resaved
  update  app/untouched
`,
  );
  assertEquals([await project.read("app/edited"), await project.read("app/untouched")], ["mine\n", "two\n"]);

  assertEquals((await project.tryBozo("new", "app", "--merger", "./failing 3")).code, 1);
  assertEquals(await project.read("app/edited"), "mine\n");
  await project.bozo("new", "app", "--merger", "./my merger");
  await project.bozo("new", "app");
  assertEquals(await project.read("app/edited"), "mine\ntwo\n");
});

Deno.test("a wrong name, template or merger is one error, and nothing is written", async () => {
  await using project = await Project.create({ "taken/docs": "", "clash/{{name}}": "", "clash/app": "" });
  for (
    const [args, message] of [
      [[], "needs a name"],
      [["app", "--template", "dotnte"], 'Did you mean "dotnet"?'],
      [["app", "--template", "./nowhere"], "There is no folder"],
      [["app", "--template", "clash"], 'would be named "app"'],
      [["app", "--merger", "./nothing"], "is not a program"],
      [["taken"], "is in the way"],
    ]
  ) {
    const run = await project.tryBozo("new", ...args);
    assertEquals([run.code, await project.list(), await project.list("taken")], [2, ["clash", "taken"], ["docs"]]);
    assertStringIncludes(run.stderr, message);
  }
});
