import { assertEquals } from "@std/assert";
import { copy } from "@std/fs";
import * as fc from "fast-check";
import { KillSwitch } from "../support/kill_switch.ts";
import { buildInProcess } from "../support/library.ts";
import { Project } from "../support/project.ts";
import { propertyOptions } from "../support/property.ts";
import { describeTree, projectWith } from "./support.ts";

const BODY = `
  bozo.compileWith("command", (c) => c.label("copy").run("cp", "-R", "src/files", "build/out").inputs("src").outputs("build/out"));
  bozo.testWith("command", (c) =>
    c.label("join").shell("cat build/out/*/* > src/all.gen").inputs("build/out").outputs("src/*.gen"));`;

const sources = (variant) =>
  Object.fromEntries(
    Array.from({ length: 150 }, (_, i) => [`src/files/${i % 5}/${String(i).padStart(3, "0")}`, `${variant} ${i}\n`]),
  );

async function assertRight(project, variant) {
  const files = Object.entries(sources(variant)).sort(([a], [b]) => a < b ? -1 : 1);
  for (const folder of ["src/files", "build/out"]) {
    const found = Object.entries(describeTree(project.path(folder), ["."])).filter(([, what]) =>
      !what.startsWith("folder")
    );
    assertEquals(
      found.map(([path, what]) => [`src/files${path.slice(1)}`, what.slice(4)]).sort(([a], [b]) => a < b ? -1 : 1),
      files,
    );
  }
  assertEquals(await project.read("src/all.gen"), files.map(([, text]) => text).join(""));
}

Deno.test("after a SIGKILL at any moment of building, storing or restoring, the next build is right", async () => {
  await using project = await projectWith(BODY, sources(0));
  const { numRuns, seed } = propertyOptions(9);
  const moments = await fc.sample(fc.noBias(fc.integer({ min: 0, max: 1000 })), {
    numRuns: Math.min(numRuns, 10_000),
    seed,
  });
  await Deno.mkdir(project.cache);
  const spans = [];
  let variant = 0, killed = 0;
  // The first round of each kind is left alone, and tells how many changes to files such a build makes.
  for (let round = 0; killed < moments.length; round++) {
    const kind = round % 3;
    if (kind === 0) await project.write(sources(++variant));
    if (kind === 1) await project.remove("build");
    const watcher = Deno.watchFs(project.sandbox);
    const running = project.startBozo("test");
    const killAt = round < 3 ? undefined : Math.ceil(spans[kind] * moments[round % moments.length] / 1000) || 1;
    const killSwitch = new KillSwitch(running, killAt);
    const { code, output } = await killSwitch.follow(watcher);
    if (code === 0) spans[kind] = killSwitch.events;
    else {
      assertEquals(code, 137, output);
      killed++;
    }

    assertEquals(
      (await buildInProcess(project)).warnings.filter((line) => !/a killed build left|Moved/.test(line)),
      [],
    );
    await assertRight(project, variant);
  }
});

Deno.test("several processes share one store while it is pruned and cleared", async () => {
  await using project = await projectWith(BODY, sources(0));
  const clones = [1, 2, 3].map((n) => new Project(project.sandbox, `clone ${n}`));
  let building = true;
  const pruning = (async () => {
    for (let n = 0; building; n++) {
      await project.bozo("cache", ...n % 2 ? ["clear"] : ["prune", "--max-size", "700 kB"]);
    }
  })();
  const results = await Promise.allSettled(clones.map(async (clone, n) => {
    await copy(project.root, clone.root);
    for (let round = 0; round < Math.min(propertyOptions(3).numRuns, 1000); round++) {
      await clone.write(sources((round + n) % 2));
      await clone.bozo("test", { env: { BOZO_CACHE_MAX_SIZE: "1 MB" } });
      await assertRight(clone, (round + n) % 2);
    }
  }));
  building = false;
  await pruning;
  for (const { reason } of results) if (reason) throw reason;
});
