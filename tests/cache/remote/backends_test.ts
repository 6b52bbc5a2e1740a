import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { testWith } from "../../support/needs.ts";
import { bozorc } from "../../support/project.ts";
import { agent, bundlesIn, CACHES, Machine, noise, TOKEN, warningsOf } from "./support.ts";

const FILES = {
  "bozorc.ts": bozorc(`
    bozo.compileWith("command", (c) => c.label("make").run("sh", "make.sh").inputs("make.sh", "src").outputs("out"));
    bozo.testWith("command", (c) => c.label("check").run("out/run me").inputs("make.sh"));`),
  "make.sh": `mkdir -p out/empty; echo "made it"; seq 400000 > out/numbers; cp src/a.txt out/копия; : > out/nothing
    printf '#!/bin/sh\\n' > "out/run me"; chmod 755 "out/run me"; ln -s numbers out/link`,
  "src/a.txt": "one",
};

async function outputsOf(project) {
  const script = "find out -printf '%p %y %m %l\\n' | sort; find out -type f -exec cksum {} + | sort";
  return (await project.run("sh", "-c", script)).stdout;
}

for (const [name, { needs, start }] of Object.entries(CACHES)) {
  testWith(...needs)(`${name} as the remote cache`, async (t) => {
    await using stack = new AsyncDisposableStack();
    const { url, folder, origin } = await start(stack);

    await t.step("gives a fresh clone all that a build server made, compressed and signed", async () => {
      const env = { BOZO_REMOTE_CACHE_KEY: "the signing key" };
      await using server = await agent(FILES, url, env);
      await using laptop = await agent(FILES, url, env);
      const first = await server.bozo("test", "--build-server");
      assertEquals([first.statuses, warningsOf(first)], [{ make: "ran", check: "ran" }, []]);
      const sent = bundlesIn(folder).reduce((sum, path) => sum + Deno.statSync(path).size, 0);
      assert(sent > 0 && sent < Deno.statSync(server.path("out/numbers")).size / 2, `${sent} bytes`);

      const second = await laptop.bozo("test", "--verbose");
      assertEquals([second.statuses, warningsOf(second)], [{ make: "cached", check: "cached" }, []]);
      assertEquals(second.runner("make").reason, "the remote cache had it");
      assertStringIncludes(second.stdout, "made it");
      assertEquals(await outputsOf(laptop), await outputsOf(server));
    });

    await t.step("takes a second result for the same key", async () => {
      using writer = await Machine.open(url);
      using reader = await Machine.open(url);
      await writer.send("twice", ["old"]);
      const entry = await writer.send("twice", [noise(2_500_000)]);
      assertEquals([await reader.fetch("twice"), await reader.fetch("unknown")], [true, false]);
      assertEquals(reader.store.read(entry.key), entry);
      assertEquals((await reader.store.readBlob(entry.files[0].hash)).length, 2_500_000);
      assertEquals([...writer.warnings, ...reader.warnings], []);
    });

    await t.step("a truncated result is a miss and writes nothing, until it is sent again", async () => {
      using writer = await Machine.open(url);
      using reader = await Machine.open(url);
      const contents = ["whole", noise(2_000_000)];
      const { key } = await writer.send("cut", contents);
      await Deno.truncate(join(folder, key), 1_500_000);
      assertEquals([await reader.fetch("cut"), reader.stored], [false, []]);
      assertMatch(reader.warnings.join("\n"), /^Ignoring the result \w+ in the remote cache .*: it is cut short\.$/);
      await writer.send("cut", contents);
      assertEquals(await reader.fetch("cut"), true);
    });

    await t.step("with a key, only what was signed with it is a hit", async () => {
      for (
        const [key, problem] of [[undefined, "it is not signed."], ["another", "not signed with this build's key"]]
      ) {
        using writer = await Machine.open(url, { key });
        using wary = await Machine.open(url, { key: "ours" });
        using trusting = await Machine.open(url);
        await writer.send("signed");
        assertEquals([await wary.fetch("signed"), await wary.fetch("signed"), wary.stored], [false, false, []]);
        assertEquals(wary.warnings.length, 1);
        assertStringIncludes(wary.warnings[0], problem);
        assertEquals(await trusting.fetch("signed"), true);
      }
    });

    if (!origin) return;
    await t.step("a wrong token costs one warning, and a line break after the right one nothing", async () => {
      using wrong = await Machine.open(url, { token: "wrong" });
      using pasted = await Machine.open(url, { token: `${TOKEN}\r\n` });
      assertEquals([await wrong.fetch("twice"), await pasted.fetch("twice")], [false, true]);
      await wrong.send("refused");
      assertEquals(wrong.warnings.length, 1);
      assertMatch(wrong.warnings[0], /it answered 401 .*Check BOZO_REMOTE_CACHE_TOKEN/);
    });

    if (name !== "nginx") return;
    await t.step("a result that is too large for the server does not stop the others", async () => {
      using writer = await Machine.open(`${origin}/small`);
      await writer.send("large", [noise(200_000)]);
      await writer.send("larger", [noise(5_000_000)]);
      await writer.send("little");
      assertEquals([await writer.fetch("large"), await writer.fetch("little")], [false, true]);
      assertEquals(writer.warnings.length, 1);
      assertMatch(writer.warnings[0], /^Cannot send "large" .* 413 .*Raise the server's limit/);
    });

    await t.step("a server that takes no uploads still serves", async () => {
      using machine = await Machine.open(`${origin}/read-only`);
      await machine.send("refused");
      assertEquals(await machine.fetch("twice"), true);
      assertMatch(machine.warnings.join("\n"), /^Cannot send results .* 405 .*accept PUT\.$/);
    });
  });
}
