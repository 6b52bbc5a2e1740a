import { assert, assertEquals, assertNotEquals, assertStringIncludes } from "@std/assert";
import { sha256OfFile } from "../../../src/files/hash.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

const test = testWith("git", "tar", "unzip");
const LONG = `${"deep-folder/".repeat(25)}${"n".repeat(120)}.txt`;
const BOTH = bozorc(`bozo.project({ name: "@acme/app" }); bozo.packageWith("zip"); bozo.packageWith("tar");`);
const FILES = {
  "bozorc.ts": BOTH,
  "VERSION": "1.2.3\n",
  ".gitignore": "*.log\n",
  "bin/run": "#!/bin/sh\necho ran\n",
  "한국어/naïve #1 100%.txt": "text",
  "!first [a].txt": "odd",
  "empty": "",
  [LONG]: "long",
};

async function namesIn(project, archive) {
  const list = archive.endsWith(".zip") ? ["unzip", "-Z1"] : ["tar", "-tzf"];
  return (await project.run(...list, archive, { env: { LC_ALL: "C.UTF-8" } })).stdout.trimEnd().split("\n");
}

function hashesOf(project) {
  return Promise.all(["zip", "tar.gz"].map((type) => sha256OfFile(project.path(`dist/acme-app-1.2.3.${type}`))));
}

test("the project's files survive unzip and tar, and are the same bytes from anywhere", async () => {
  await using project = await Project.create({ ...FILES, "debug.log": "ignored" });
  await Deno.symlink("bin/run", project.path("link"));
  await project.bozo("package", { env: { TZ: "UTC" } });

  const unpackers = [["unzip", "-q", "../acme-app-1.2.3.zip"], ["tar", "-xzf", "../acme-app-1.2.3.tar.gz"]];
  for (const [program, ...args] of unpackers) {
    for (const locale of ["C", "C.UTF-8"]) {
      const cwd = `dist/${program}-${locale}`;
      await Deno.mkdir(project.path(cwd));
      await project.run(program, ...args, { cwd, env: { LC_ALL: locale, TZ: "UTC" } });
      for (const [path, text] of Object.entries(FILES)) assertEquals(await project.read(`${cwd}/${path}`), text);
      assertEquals(await Deno.readLink(project.path(cwd, "link")), "bin/run");
      assertEquals((await project.run(project.path(cwd, "bin/run"))).stdout, "ran\n");
      assertEquals((await Deno.stat(project.path(cwd, "VERSION"))).mtime, new Date("2000-01-01T00:00:00Z"));
      assert(!await project.exists(`${cwd}/debug.log`) && !await project.exists(`${cwd}/.bozo`));
    }
  }

  await using other = await Project.create(FILES, { name: "elsewhere [2] #%é" });
  await Deno.symlink("bin/run", other.path("link"));
  await other.run("chmod", "-R", "go-rwx", ".");
  await Deno.utime(other.path("VERSION"), 5, 5);
  await other.bozo("package", { env: { TZ: "Pacific/Auckland" } });
  assertEquals(await hashesOf(other), await hashesOf(project));
});

test("an archive is cached until its files, their modes or its time change", async () => {
  await using project = await Project.create(FILES);
  project.env.GIT_COMMITTER_DATE = "2021-03-04T05:06:08Z";
  await project.commit();
  const listing = async () => (await project.run("tar", "--utc", "-tvzf", "dist/acme-app-1.2.3.tar.gz")).stdout;
  const statusAfter = async (change, options = {}) => {
    await change;
    return (await project.bozo("package", options)).statusOf("tar");
  };

  await project.bozo("package");
  assertStringIncludes(await listing(), "2021-03-04 05:06");
  assertEquals(await statusAfter(project.write({ "debug.log": "ignored" })), "cached");
  assertEquals(await statusAfter(project.write({ "!first [a].txt": "edited" })), "ran");
  assertEquals(await statusAfter(project.write({ "new/file": "" })), "ran");
  assertEquals(await statusAfter(Deno.chmod(project.path("bin/run"), 0o644)), "ran");
  project.env.GIT_COMMITTER_DATE = "2022-01-01T00:00:00Z";
  assertEquals(await statusAfter(project.commit()), "ran");
  assertEquals(await statusAfter(undefined, { env: { SOURCE_DATE_EPOCH: "0" } }), "ran");
  assertStringIncludes(await listing(), "1970-01-01 00:00");
  assertStringIncludes((await project.run("unzip", "-ZT", "dist/acme-app-1.2.3.zip")).stdout, "19800101.000000");

  const run = await project.tryBozo("package", { env: { SOURCE_DATE_EPOCH: "yesterday" } });
  assertEquals(run.code, 2);
  assertStringIncludes(run.output, 'SOURCE_DATE_EPOCH is "yesterday"');
});

test("a file that a hook adds to the project is in the key", async () => {
  const hook = `class Stamp extends Runner {
    prePackage() { Deno.writeTextFileSync(this.root + "/stamp", this.env.STAMP); }
  }`;
  await using project = await Project.create({
    ".gitignore": "*.log",
    "bozorc.ts": bozorc(`bozo.withHook(Stamp); bozo.packageWith("zip", (z) => z.to("dist/a.zip"));`, hook),
  });
  await project.bozo("package", { env: { STAMP: "one" } });
  await project.remove("stamp");
  await project.bozo("package", { env: { STAMP: "two" } });
  assertEquals((await project.run("unzip", "-p", "dist/a.zip", "stamp")).stdout, "two");
});

test("a repeat is cached although the build adds to the project's files", async () => {
  await using project = await Project.create({
    "VERSION": "1.0.0",
    "a.txt.template": "<%= build.version %>",
    "bozorc.ts": bozorc(`bozo.prepare("file_templating"); bozo.packageWith("zip");`),
  });
  await project.bozo("package", "--pre-release");
  assertEquals((await project.bozo("package", "--pre-release")).statusOf("zip"), "cached");
  assertEquals((await project.run("unzip", "-p", "dist/project-1.0.0-pre.zip", "a.txt")).stdout, "1.0.0-pre");
});

test("a large project is keyed by its own files, and not by those that git ignores", async () => {
  const many = Array.from({ length: 2100 }, (_, i) => [`src/${i % 7}/${i}.txt`, `${i}`]);
  await using project = await Project.create({ ...Object.fromEntries(many), ...FILES, "src/0/a.log": "one" });
  await project.bozo("package");
  await project.write({ "src/0/a.log": "two" });
  assertEquals((await project.bozo("package")).statuses, { zip: "cached", tar: "cached" });
  await project.write({ "src/0/0.txt": "edited" });
  await project.bozo("package");
  assertEquals((await project.run("unzip", "-p", "dist/acme-app-1.2.3.zip", "src/0/0.txt")).stdout, "edited");
});

test("from, files, prefix and to choose what goes where", async () => {
  await using project = await Project.create({
    "VERSION": "2.0.0",
    "Manifest.txt": "Manifest.txt\nVERSION\nbozorc.ts\nsite/a.html\nsite/a.map\n",
    "site/a.html": "a",
    "site/a.map": "m",
    "bozorc.ts": bozorc(`
      bozo.compileWith("command", (c) =>
        c.shell("mkdir -p build/app/logs && cp site/* build/app").inputs("site").outputs("build/app"));
      bozo.packageWith("tar", (t) => t.files("!site/*.map").prefix("{name}-{version}/"));
      bozo.packageWith("zip", (z) => z.from("build/app").files("!*.map").to("dist/{name}-docs.zip"));
      bozo.packageWith("zip", (z) => z.files("site/*.html", "VERSION").prefix("./a/b"));
    `),
  }, { name: "app" });
  await project.bozo("package");
  assertEquals(
    await namesIn(project, "dist/app-2.0.0.tar.gz"),
    ["", "Manifest.txt", "VERSION", "bozorc.ts", "site/", "site/a.html"].map((name) => `app-2.0.0/${name}`),
  );
  assertEquals(await namesIn(project, "dist/app-docs.zip"), ["a.html", "logs/"]);
  assertEquals(await namesIn(project, "dist/app-2.0.0.zip"), [
    "a/",
    "a/b/",
    "a/b/VERSION",
    "a/b/site/",
    "a/b/site/a.html",
  ]);

  await project.write({ "site/a.html": "edited" });
  await project.bozo("package");
  assertEquals((await project.run("unzip", "-p", "dist/app-docs.zip", "a.html")).stdout, "edited");
});

test("archives with like names do not clash, and follow a version that a hook sets", async () => {
  const hook = `class Late extends Runner {
    declare() { this.outputs(); }
    prePrepare() { if (this.env.LATE) this.env.BUILD_VERSION_FULL = this.env.LATE; }
  }`;
  await using project = await Project.create({
    "VERSION": "1.0.0",
    "bozorc.ts": bozorc(
      `bozo.withHook(Late);
      bozo.packageWith("zip");
      bozo.packageWith("zip", (z) => z.label("linux").to("dist/{name}-{version}-linux.zip"));
      bozo.packageWith("checksums");`,
      hook,
    ),
  }, { name: "a[1]" });
  await project.bozo("package");
  assertEquals((await project.bozo("package")).statuses, { zip: "cached", linux: "cached", checksums: "cached" });

  await project.bozo("package", { env: { LATE: "1.0.7" } });
  const again = await project.bozo("package", { env: { LATE: "1.0.7" } });
  assertEquals(again.statusOf("linux"), "cached");
  assertNotEquals(again.statusOf("zip"), "cached");
  assertEquals(await project.list("dist"), ["SHA256SUMS", "a[1]-1.0.7-linux.zip", "a[1]-1.0.7.zip"]);
  assertEquals((await project.read("dist/SHA256SUMS")).match(/1\.0\.7/g).length, 2);
});

Deno.test("a wrong setting is named, and leaves no archive", async () => {
  await using project = await Project.create({ "VERSION": "1.0.0", "a.txt": "" });
  for (
    const [setting, message] of [
      ['from("missing")', 'from("missing") names no folder'],
      ['files("a.txt", "*.dll")', 'files("*.dll") matches nothing'],
      ['prefix("../up")', "leads outside the archive"],
      ['to("dist/")', "names a folder"],
    ]
  ) {
    await project.write({ "bozorc.ts": bozorc(`bozo.packageWith("zip", (z) => z.${setting});`) });
    const run = await project.tryBozo("package");
    assertEquals(run.code, 2, run.output);
    assertStringIncludes(run.output, message);
    assert(!await project.exists("dist/project-1.0.0.zip"));
  }
});
