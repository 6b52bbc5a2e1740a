import { assertEquals } from "@std/assert";
import { removeTree } from "../../src/platform/file_system.ts";
import { PATIENT } from "./remote/support.ts";
import { projectWith } from "./support.ts";

const GENERATE = `bozo.compileWith("command", (c) => c.label("gen").run("./gen").inputs("src").outputs("build/out"));`;
const generator = (name) => ({ gen: `#!/bin/sh\necho ${name} $(cat undeclared) > build/out\n` });
const FILES = { "src/a": "a", undeclared: "1" };

/** Has a project write to a remote cache, which several may share. */
function share(project, folder = project.path("../remote")) {
  Object.assign(project.env, {
    BOZO_REMOTE_CACHE: folder,
    BOZO_REMOTE_CACHE_WRITE: "1",
    BOZO_REMOTE_CACHE_TIMEOUT: PATIENT,
  });
}

for (const remote of [false, true]) {
  const where = remote ? "in the remote cache" : "in the local store";

  /** Builds, if `remote` with an empty local store, and gives the one runner's status and output. */
  const build = async (project, options?) => {
    if (remote) share(project);
    if (remote) removeTree(project.cache);
    const { runners: [{ status }] } = await project.build(options);
    return `${status}: ${(await project.read("build/out")).trim()}`;
  };

  Deno.test(`going back to an earlier program is a hit ${where}`, async () => {
    await using project = await projectWith(GENERATE, FILES);
    for (const [name, status] of [["A", "ran"], ["B", "ran"], ["A", "cached"], ["B", "cached"]]) {
      await project.write(generator(name));
      assertEquals(await build(project), `${status}: ${name} 1`);
    }
  });

  Deno.test(`going back to an earlier flag is a hit ${where}`, async () => {
    await using project = await projectWith(
      `bozo.compileWith(Flagged, (c) => c.inputs("src").outputs("build/out"));`,
      FILES,
      `class Flagged extends Runner {
        execute() { Deno.writeTextFileSync(this.root + "/build/out", String(this.globalParams.buildServer)); }
      }`,
    );
    for (const [buildServer, status] of [[false, "ran"], [true, "ran"], [false, "cached"], [true, "cached"]]) {
      assertEquals(await build(project, { buildServer }), `${status}: ${buildServer}`);
    }
  });

  Deno.test(`--force replaces the result that would be found ${where}, and no other`, async () => {
    await using project = await projectWith(GENERATE, { ...FILES, ...generator("A") });
    await build(project);
    await project.write(generator("B"));
    await build(project);
    await project.write({ undeclared: "2" });
    assertEquals(await build(project, { force: true }), "ran: B 2");
    assertEquals(await build(project), "cached: B 2");
    await project.write(generator("A"));
    assertEquals(await build(project), "cached: A 1");
  });

  Deno.test(`an output that holds the checkout's path serves only that checkout ${where}`, async () => {
    const body = `
      bozo.compileWith("command", (c) => c.label("bound").shell("pwd > build/bound").inputs("src").outputs("build/bound"));
      bozo.compileWith("command", (c) => c.label("free").shell("ls src > build/free").inputs("src").outputs("build/free").uses());`;
    await using first = await projectWith(body);
    await using second = await projectWith(body);
    if (remote) [first, second].forEach((project) => share(project, first.path("../remote")));
    else second.env.BOZO_CACHE_DIR = first.cache;
    await first.build();
    for (const [project, bound] of [[second, "ran"], [first, "cached"], [second, "cached"]]) {
      if (remote) removeTree(project.cache);
      assertEquals((await project.build()).statuses, { bound, free: "cached" });
      assertEquals(await project.read("build/bound"), `${project.root}\n`);
    }
  });
}

Deno.test("a result made after a damaged one reaches the remote cache where it is looked for", async () => {
  await using project = await projectWith(GENERATE, { ...FILES, ...generator("A") });
  const { keys } = await project.build();
  Deno.writeTextFileSync(`${project.cache}/v1/entries/${keys.gen}.json`, "{");
  share(project);
  assertEquals((await project.build()).statuses, { gen: "ran" });
  assertEquals(await project.list("../remote"), [keys.gen]);
});
