import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { csharpString } from "../../../src/builtins/dotnet/assembly_stamp.ts";
import { DotnetProject } from "../../../src/builtins/dotnet/dotnet_project.ts";
import { checkPackageVersion } from "../../../src/builtins/dotnet/dotnet_versions.ts";
import {
  escapeMsbuild,
  liftProperties,
  literalProperties,
  propertyArguments,
  unescapeMsbuild,
} from "../../../src/builtins/dotnet/msbuild_text.ts";
import { addressOf } from "../../../src/builtins/dotnet/origin.ts";
import { Properties } from "../../../src/builtins/dotnet/properties.ts";
import { parseSln, parseSlnx } from "../../../src/builtins/dotnet/solution.ts";
import { redirected } from "../../../src/builtins/dotnet/source_lookup.ts";
import { escapeFilter, nunitSelection } from "../../../src/builtins/dotnet/test_arguments.ts";
import { escapeXml, parseXml } from "../../../src/formats/xml.ts";
import { withPreReleaseLabel } from "../../../src/kit/versioning/version_text.ts";
import { ConfigurationError } from "../../../src/platform/errors.ts";
import { check } from "../../support/property.ts";

const text = fc.string({
  unit: fc.oneof(fc.constantFrom(..."%3B$@'();,?*\"\\ \n=&|!~"), fc.string({ unit: "binary", maxLength: 1 })),
});
const word = fc.stringMatching(/^[a-z][a-z0-9]{0,6}$/);

Deno.test("any text survives as an MSBuild property on a command line", async () => {
  await check(text.filter(Boolean), (value) => {
    assert(!/[$@';,?*"\\\n]|%(?![\dA-F]{2})/.test(escapeMsbuild(value)));
    const { properties, others } = liftProperties(propertyArguments(literalProperties({ A: value })), String);
    assertEquals([Object.keys(properties), others, unescapeMsbuild(properties.A)], [["A"], [], value]);
  });
});

Deno.test("a list stays one property", async () => {
  await check(fc.array(word, { minLength: 1 }), fc.constantFrom(";", ","), (items, separator) => {
    const properties = { A: items.join(separator) };
    assertEquals(liftProperties(propertyArguments(properties), String).properties, properties);
  });
});

Deno.test("any text survives as a C# string and as a value in a test filter", async () => {
  await check(text, (value) => {
    assert(/^"[ !#-~]*"$/.test(csharpString(value)));
    assertEquals(JSON.parse(csharpString(value)), value);
    assert(/^(\\.|[^\\()&|=!~])*$/s.test(escapeFilter(value)));
    assertEquals(escapeFilter(value).replace(/\\(.)/g, "$1"), value);
  });
});

Deno.test("a condition is judged rightly or not at all", async () => {
  const term = fc.record({ name: fc.constantFrom("Yes", "Unset", "TargetFramework"), equal: fc.boolean() });
  await check(fc.array(fc.array(term, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 3 }), (choices) => {
    const written = ({ name, equal }) => `'$(${name})' ${equal ? "==" : "!="} 'ON'`;
    const answer = new Properties({ Yes: "on" }, {}).holds(
      choices.map((all) => all.map(written).join(" And ")).join(" or "),
      ".",
    );
    for (const on of [["Yes"], ["Yes", "TargetFramework"]]) {
      const truth = choices.some((all) => all.every(({ name, equal }) => on.includes(name) === equal));
      assert(
        answer === truth || (answer === undefined && choices.flat().some(({ name }) => name === "TargetFramework")),
      );
    }
  });
});

Deno.test("a solution gives back its projects, whatever stands between them", async () => {
  await check(fc.array(fc.tuple(word, text)), (entries) => {
    const lines = entries.map(([name, noise]) => `Project("{1}") = "${name}", "a b\\${name}.csproj", "{2}"\n${noise}`);
    const paths = parseSln(lines.join("\n"), { configuration: "Release" }).map(({ path }) => path);
    assertEquals(paths, entries.map(([name]) => `a b\\${name}.csproj`));
  });
});

Deno.test("every commit gives a pre-release that NuGet takes", async () => {
  const ending = fc.constantFrom("", "-beta", "-rc.1", "+5", "-rc.0+a.b");
  await check(
    fc.array(fc.nat(), { minLength: 1, maxLength: 4 }),
    ending,
    fc.stringMatching(/^0*[\da-f]{7}$/),
    (numbers, end, hash) => {
      assertEquals(checkPackageVersion(withPreReleaseLabel(numbers.join(".") + end, hash)), numbers);
    },
  );
});

Deno.test("a .slnx gives back its projects, in whatever folders, and which of them it builds", async () => {
  const path = fc.string({ unit: fc.constantFrom(..."a /\\&<\"'%é"), minLength: 1 });
  await check(fc.array(fc.tuple(path, fc.boolean(), fc.nat(2))), (entries) => {
    const projects = entries.map(([path, builds, depth]) => {
      const rule = `<Build Solution="${builds ? "Debug" : "Release"}|*" Project="false" />`;
      return `${"<Folder>".repeat(depth)}<Project Path="${escapeXml(path)}">${rule}</Project>${
        "</Folder>".repeat(depth)
      }`;
    });
    const read = parseSlnx(`<Solution>${projects.join("\n")}</Solution>`, "a.slnx", { configuration: "release" });
    assertEquals(read.map(({ path, builds }) => [path, builds]), entries.map(([path, builds]) => [path, builds]));
  });
});

Deno.test("a project file is read or refused, whatever its expressions, and has no output around itself", async () => {
  const pieces = [
    ..."$@%()'`,;*\\/.{}[] ",
    "..",
    "$(A)",
    "%00",
    "==",
    " and ",
    " or ",
    "Exists(",
    "$(A.Contains('a'))",
  ];
  const above = ["Path", "DirectoryName"].map((kind) => `$([MSBuild]::Get${kind}OfFileAbove(`);
  const expression = fc.string({ unit: fc.constantFrom(...pieces, ...above) }).map(escapeXml);
  const property = fc.constantFrom("A", "OutputPath", "BaseOutputPath", "ArtifactsPath", "DocumentationFile");
  await check(
    property,
    fc.array(expression, { minLength: 4, maxLength: 4 }),
    (name, [value, condition, item, file]) => {
      const xml = `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><${name} Condition="${condition}">${value}</${name}>
      </PropertyGroup><Import Project="own-${
        file.replaceAll("*", "")
      }" /><ItemGroup><Compile Include="${item}" /></ItemGroup></Project>`;
      const path = "/absent/a/A.csproj";
      const read = (wanted) => wanted === path ? { root: parseXml(xml, path), names: [] } : undefined;
      try {
        const { layout } = new DotnetProject(path, { properties: { Configuration: "Release" }, env: {}, read });
        for (const folder of layout.folders) assert(!path.startsWith(folder.replace(/\/?$/, "/")), folder);
      } catch (error) {
        assert(error instanceof ConfigurationError, error);
      }
    },
  );
});

Deno.test("any category survives in NUnit's selection language", async () => {
  await check(fc.array(text), fc.array(text), (included, excluded) => {
    const terms = [...nunitSelection({ included, excluded }).matchAll(/cat ([=!])= '((?:\\.|[^'\\])*)'/gs)];
    assertEquals(terms.map(([, operator, name]) => operator + name.replace(/\\(.)/gs, "$1")), [
      ...included.map((name) => `=${name}`),
      ...excluded.map((name) => `!${name}`),
    ]);
  });
});

Deno.test("a remote has one address, whatever its protocol and credentials", async () => {
  const start = fc.constantFrom("https://%/", "https://me:pass-word@%/", "ssh://git@%/", "git@%:");
  await check(
    start,
    word,
    fc.array(word, { minLength: 1 }),
    fc.constantFrom("", ".git", "/", ".git/\n"),
    (start, name, steps, end) => {
      const [host, path] = [`${name}.example`, steps.join("/")];
      assertEquals(addressOf(start.replace("%", host) + path + end), `${host}/${path}`);
      assertEquals([addressOf(`/${path}`), addressOf(`../${path}`)], ["", ""]);
    },
  );
});

Deno.test("a coverage map leads to this checkout, and keeps the folders of packages", async () => {
  const folder = fc.string({ unit: fc.constantFrom(..."a /,=$&é") }).map((name) => `/${name}/`);
  await check(folder, folder, folder, (built, packages, here) => {
    const map = redirected(`${built}A.csproj|${built}=/_/\n${built}A.csproj|${packages}=/_1/\n`, here);
    assertEquals(map, `project|${here}=/_/\nproject|${packages}=/_1/\n`);
    assertEquals(redirected(map, here), map);
  });
});
