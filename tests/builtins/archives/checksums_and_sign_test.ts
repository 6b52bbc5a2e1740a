import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

const PACK = `bozo.packageWith("zip"); bozo.packageWith("command", (c) =>
  c.shell("mkdir dist/more && cp odd/* dist/more").inputs("odd").outputs("dist/more"));`;
const FILES = { "VERSION": "1.0.0", "odd/back\\slash": "a", "odd/two\nlines": "b", "odd/ é *": "c" };

testWith("sha256sum")("sha256sum accepts the list, whatever the names", async () => {
  await using project = await Project.create({
    ...FILES,
    "bozorc.ts": bozorc(`${PACK} bozo.packageWith("checksums");`),
  });
  const check = async () => (await project.run("sha256sum", "--strict", "-c", "SHA256SUMS", { cwd: "dist" })).stdout;
  await project.bozo("package");
  assertEquals((await check()).match(/: OK$/gm).length, 4);

  await project.write({ "odd/ é *": "edited" });
  await project.bozo("package");
  assertStringIncludes(await check(), "project-1.0.0.zip: OK");
});

Deno.test("checksums with nothing to list are refused", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc(`bozo.packageWith("checksums");`) });
  const run = await project.tryBozo("package");
  assertEquals(run.code, 2);
  assertStringIncludes(run.output, 'There is nothing to list in "dist"');
});

testWith("gpg", "gpgconf")("gpg accepts the signatures, and signing again gives the same bytes", async () => {
  const passphrase = "open sesame 42";
  await using project = await Project.create({
    ...FILES,
    "bozorc.ts": bozorc(`${PACK} bozo.packageWith("checksums"); bozo.packageWith("sign");`),
  });
  const home = project.env.GNUPGHOME = join(project.sandbox, "gpg");
  await Deno.mkdir(home, { mode: 0o700 });
  await Deno.writeTextFile(join(home, "gpg-agent.conf"), "s2k-count 65536\ndefault-cache-ttl 0\n");
  const makeKey = (time, name, expiry) =>
    project.run(
      ...["gpg", "--batch", "--pinentry-mode", "loopback", "--passphrase", passphrase, "--faked-system-time", time],
      ...["--quick-generate-key", name, "ed25519", "sign", expiry],
    );
  try {
    await makeKey("20200101T000000!", "old@example.com", "1y");
    const expired = await project.tryBozo("package", { env: { SOURCE_DATE_EPOCH: "1580000000" } });
    assertEquals(expired.code, 2);
    assertStringIncludes(expired.output, "GnuPG has no secret key that can sign");

    await makeKey("20220101T000000!", "release@example.com", "never");
    assertEquals((await project.tryBozo("package", { env: { GPG_PASSPHRASE: "wrong one" } })).code, 1);

    project.env.GPG_PASSPHRASE = passphrase;
    const run = await project.bozo("package", "--verbose");
    assert(!run.output.includes(passphrase));
    const signed = ["SHA256SUMS", "project-1.0.0.zip"];
    assertEquals((await project.list("dist")).filter((name) => name.endsWith(".asc")), signed.map((n) => `${n}.asc`));
    for (const name of signed) {
      const { stdout } = await project.run("gpg", "--status-fd", "1", "--verify", `dist/${name}.asc`, `dist/${name}`);
      assert(/GOODSIG \w+ release@example.com/.test(stdout), stdout);
      assertStringIncludes(stdout, " 2022-01-01 ");
    }
    const first = await project.read("dist/SHA256SUMS.asc");

    const sign = `bozo.packageWith("sign", (s) => s.key("release@example.com").files("dist/SHA256SUMS", "dist/more"));`;
    await project.write({ "bozorc.ts": bozorc(`${PACK} bozo.packageWith("checksums"); ${sign}`) });
    await project.bozo("package");
    await project.run("gpg", "--verify", "dist/more/ é *.asc");
    assert(!await project.exists("dist/project-1.0.0.zip.asc"));

    await project.write({
      "bozorc.ts": bozorc(`${PACK} bozo.packageWith("checksums"); bozo.packageWith("sign");`),
    });
    await project.bozo("package");
    assertEquals(await project.read("dist/SHA256SUMS.asc"), first);
    assertEquals((await project.list("dist/more")).length, 3);
  } finally {
    await project.run("gpgconf", "--kill", "all");
  }
});
