import { assertEquals, assertStringIncludes } from "@std/assert";
import { Project } from "../../support/project.ts";
import { ENCODINGS } from "../../support/saved_forms.ts";

const RUBY = `require 'bozo_scripts'

pre_compile :common_assembly_info     # Stamps the version
compile_with(:msbuild) { |m| m.property :Platform, "Any CPU" }

test_with :nunit do |n|
  n.project 'Café.Tests',
            'Other.Tests'
  n.exclude %w[Slow Manual]
  n.framework 'net-4.0'
  n.project "#{name}.Tests"
  n.coverage 'most'
end

if ENV['CI']
  publish_with :file_copy
end
with_hook :timing unless ENV['QUIET']

publish_with :nuget do |p|
  p.api_key ENV['NUGET_API_KEY']
end
post_build :hipchat do |h|
  h.room_id 7
end
publish_with(:file_copy) do |f| f.directory 'dist', 'nuget'; f.destination '../share' end
build_tools_location '\\\\\\\\SERVER\\tools'
`;

const TYPESCRIPT = `/// <reference path="./bozo.d.ts" />
import type { Configuration } from "bozo";

export default function (bozo: Configuration): void {
  bozo.observe();

  // Not needed, as the runners are built in: require 'bozo_scripts'

  // Stamps the version
  bozo.prepare("common_assembly_info");
  bozo.compileWith("msbuild", (runner) => {
    runner.property("Platform", "Any CPU");
  });

  bozo.testWith("nunit", (runner) => {
    runner.project("Café.Tests", "Other.Tests");
    runner.exclude("Slow", "Manual");
    // TODO(bozorc.rb): n.framework 'net-4.0'
    // TODO(bozorc.rb): n.project "#{name}.Tests"
    // TODO(bozorc.rb): n.coverage 'most'
  });

  // TODO(bozorc.rb): if ENV['CI']
  // TODO(bozorc.rb):   publish_with :file_copy
  // TODO(bozorc.rb): end
  // TODO(bozorc.rb): with_hook :timing unless ENV['QUIET']

  bozo.publishWith("nuget", (runner) => {
    runner.apiKey(bozo.secret("NUGET_API_KEY"));
  });
  // TODO(bozorc.rb): post_build :hipchat do |h|
  // TODO(bozorc.rb):   h.room_id 7
  // TODO(bozorc.rb): end
  bozo.publishWith("file_copy", (runner) => {
    runner.directory("dist/nuget");
    runner.destination("../share");
  });
  bozo.buildToolsLocation("\\\\\\\\SERVER\\\\tools");
}
`;

Deno.test("a bozorc.rb is translated as far as it is plain, and the rest is kept and listed", async () => {
  await using project = await Project.create({ "bozorc.rb": RUBY });

  const { stdout } = await project.bozo("init");

  assertEquals(await project.read("bozorc.ts"), TYPESCRIPT);
  assertEquals([...stdout.matchAll(/bozorc\.rb:(\d+)/g)].map(([, line]) => +line), [10, 11, 12, 15, 18, 23]);
  assertStringIncludes(stdout, '"nunit" has no setting framework()');
  assertStringIncludes(stdout, 'No hook named "hipchat"');
  assertStringIncludes((await project.bozo("list")).stdout, "compile\n  msbuild\ntest\n  nunit\n");
  await project.run("deno", "check", "bozorc.ts");
  assertEquals(await project.read("bozorc.rb"), RUBY);
});

Deno.test("a bozorc.rb reads the same however it was saved", async () => {
  for (const form of ["UTF-16LE", "Windows-1252"]) {
    await using project = await Project.create({ "Bozorc.RB": ENCODINGS[form](`\n\n${RUBY}\n`) });
    await project.bozo("init");
    assertEquals(await project.read("bozorc.ts"), TYPESCRIPT);
  }
});
