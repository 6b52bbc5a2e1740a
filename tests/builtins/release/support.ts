import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { bozorc, Project } from "../../support/project.ts";
import { csproj } from "../dotnet/support.ts";
import { KEY } from "./stand_ins.ts";

/** The project `demo` 1.0.0. Its package step copies `made/` to `dist/`, so a test decides what there is to send. */
export function releaseProject(body, files = {}, options?) {
  return Project.create({ "VERSION": "1.0.0\n", "bozorc.ts": releaseFile(body), ...files }, options);
}

export function releaseFile(body, top?) {
  return bozorc(
    `bozo.project({ name: "demo" });
bozo.packageWith("command", (c) => c.run("cp", "-R", "made", "dist").label("pack"));
${body}`,
    top,
  );
}

/** Runs bozo, and expects it to fail with an exit code and all these words, and with no stack. */
export async function refused(project, args, code, ...words) {
  const run = await project.tryBozo(...args);
  assertEquals(run.code, code, run.output);
  for (const text of words) assertStringIncludes(run.output, text);
  assert(!/^\s+at .*\.ts:\d+:\d+/m.test(run.output), run.output);
  assertNoKey(run);
  return run;
}

export function assertNoKey(run, key = KEY) {
  assert(!(run.output + JSON.stringify(run.summary)).includes(key), run.output);
}

/** The state of each of a publisher's deliveries, by item. */
export function statesOf(run, label) {
  return Object.fromEntries(run.runner(label).deliveries.map(({ item, state }) => [item, state]));
}

/** Commits the project, and pushes it to a new bare repository beside it, whose path is returned. */
export async function addRemote(project) {
  const remote = join(project.sandbox, "remote.git");
  await project.commit();
  await project.run("git", "clone", "-q", "--bare", ".", remote);
  await project.run("git", "remote", "add", "origin", remote);
  return remote;
}

export async function gitSays(project, ...args) {
  return (await project.run("git", ...args)).stdout.trim();
}

/** A port that was free a moment ago, for servers that cannot choose their own. */
export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** A NuGet package. As with NuGet's own packer, two with the same content have other bytes. */
export async function nupkg({ id = "Demo", version = "1.0.0", content = "one" } = {}) {
  const { TextReader, Uint8ArrayWriter, ZipWriter } = await import("@zip.js/zip.js");
  const part = `package/services/metadata/core-properties/${crypto.randomUUID()}.psmdcp`;
  const files = {
    "_rels/.rels": `<Relationships><Relationship Target="/${part}"/></Relationships>`,
    [`${id}.nuspec`]: `<?xml version="1.0" encoding="utf-8"?>
<package xmlns="http://schemas.microsoft.com/packaging/2010/07/nuspec.xsd"><metadata>
<id>${id}</id><version>${version}</version><authors>Test</authors><description>A test.</description>
</metadata></package>`,
    "content/data.txt": content,
    [part]: "<coreProperties/>",
  };
  const zip = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false });
  for (const [name, text] of Object.entries(files)) await zip.add(name, new TextReader(text));
  return await zip.close();
}

/** Builds the project's `demo.gemspec` into `made/`, around some code and dated at a time. */
export async function buildGem(project, code, time) {
  await project.write({ "demo.rb": code });
  await project.run("gem", "build", "demo.gemspec", "-o", "made/demo.gem", { env: { SOURCE_DATE_EPOCH: time } });
}

/** Restores these package references into `../got`, from the sources of `../user/nuget.config`. */
export async function restore(project, references, variables = {}) {
  await project.write({ "../user/user.csproj": csproj("<NuGetAudit>false</NuGetAudit>", references) });
  const env = {
    DOTNET_CLI_TELEMETRY_OPTOUT: "1",
    DOTNET_NOLOGO: "1",
    DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE: "1",
    ...variables,
  };
  await project.run("dotnet", "restore", "../user", "--packages", "../got", "--disable-build-servers", { env });
}
