import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { gemVersion } from "../../../src/builtins/ruby/gem_version.ts";
import { pathsInGemfile } from "../../../src/builtins/ruby/ruby_tool.ts";
import { TEST_LOADER } from "../../../src/builtins/ruby/test_loader.ts";
import { descendantsOf, parseXml } from "../../../src/formats/xml.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";
import { propertyOptions } from "../../support/property.ts";
import { unlessRefused } from "../../support/refusal.ts";

/** Many values for each start of Ruby. */
const manyOf = (value) => fc.array(value, { minLength: 100, maxLength: 100 });

Deno.test("a Gemfile gives the paths of its gems, but not those in comments", async () => {
  const form = fc.constantFrom(
    'gem "a", path: "@"',
    "gem 'a', :path => '@'",
    'path "@" do',
    'path("@") {',
    'gemspec path: "@"',
  );
  const path = fc.string({ unit: fc.constantFrom(..."a./ é-"), minLength: 1 });
  await fc.assert(
    fc.property(fc.array(fc.tuple(form, path, fc.constantFrom("", "  ", "# ", "\t#"))), (lines) => {
      const gemfile = lines.map(([form, path, start]) => `${start}${form.replace("@", path)}\ngem "xpath"\n`).join("");
      assertEquals(
        pathsInGemfile(gemfile),
        lines.filter(([, , start]) => !start.includes("#")).map(([, path]) => path),
      );
    }),
    propertyOptions(200),
  );
});

testWith("ruby")("a version is written as RubyGems writes it, or refused", async () => {
  await using project = await Project.create();
  const version = fc.string({ unit: fc.constantFrom("0", "1", "rc", ".", ".", "-", "+", "_"), maxLength: 5 }).map((
    rest,
  ) => `1${rest}`);
  // What RubyGems writes, it must be able to read again.
  const ask =
    `puts ARGV.map { |v| Gem::Version.correct?(v) && Gem::Version.correct?(w = Gem::Version.new(v).to_s) ? w : "no" }`;
  await fc.assert(
    fc.asyncProperty(manyOf(version), async (versions) => {
      const answers = (await project.run("ruby", "-e", ask, ...versions)).stdout.trim().split(/\r?\n/);
      assertEquals(versions.map((version) => unlessRefused(() => gemVersion(version)) ?? "no"), answers);
    }),
    propertyOptions(2),
  );
});

testWith("ruby")("the loader of tests writes any name and message as it is", async () => {
  await using project = await Project.create({
    "loader.rb": TEST_LOADER,
    "orders.txt": [".", "", "", "cases.rb"].join("\0"),
    "cases.rb": `File.binread("texts").split("\\0").each do |text|
      BozoTests::CASES << BozoTests::Case.new("A", text, 0, nil, :failure, text, [text])
    end`,
  });
  const text = fc.string({ unit: fc.constantFrom(..."a <>&\"'\\\t\r\né😀", "]]>", "&amp;", "#{a}"), minLength: 1 });
  await fc.assert(
    fc.asyncProperty(manyOf(text), async (texts) => {
      await project.write({ texts: texts.join("\0") });
      await project.run("ruby", "loader.rb");
      const cases = descendantsOf(parseXml(await project.read("junit.xml"), "report"), "testcase");
      const read = cases.map((
        { attributes, children: [failure] },
      ) => [attributes.name, failure.attributes.message, failure.text]);
      assertEquals(read, texts.map((text) => [text, text, text]));
    }),
    propertyOptions(2),
  );
});
