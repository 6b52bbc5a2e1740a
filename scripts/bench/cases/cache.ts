import { DELIMITER, join } from "@std/path";
import { removeTree } from "../../../src/platform/file_system.ts";
import { generateProject, inputPath } from "../generated_project.ts";
import { type Bench, says, type Subject } from "../harness.ts";

/** Hits, misses and restores on a generated project. */
export default async function (bench: Bench): Promise<void> {
  const turboProgram = await bench.turbo();
  const cwd = await generateProject(bench, "cache-10k", { inputs: 10_000 });
  const remove = (...paths: string[]) => (): void => paths.forEach((path) => removeTree(join(cwd, path)));
  const bozo: Subject = { name: "bozo", cwd, args: [bench.bozo, "test"] };
  const turbo: Subject = { name: "Turborepo", cwd, args: [turboProgram, "run", "test"] };
  const [bozoHit, turboHit] = [{ ...bozo, check: says("2 cached") }, { ...turbo, check: says("FULL TURBO") }];
  const [bozoMiss, turboMiss] = [{ ...bozo, check: says("2 ran") }, { ...turbo, check: says("0 cached") }];
  for (const { args } of [bozo, turbo]) await bench.run(args!, cwd);

  await bench.compare("Nothing changed, 10,000 inputs", [bozoHit, { ...turboHit, limit: 0.7 }]);
  await bench.compare("Outputs deleted, restored from the store", [
    { ...bozoHit, before: remove("out") },
    { ...turboHit, before: remove("peer-out"), limit: 0.9 },
  ]);
  const edit = (): void => Deno.writeTextFileSync(join(cwd, inputPath(0)), crypto.randomUUID());
  await bench.compare("One input changed, 10,000 inputs, for context", [
    { ...bozoMiss, before: edit },
    { ...turboMiss, before: edit },
  ]);
  await bench.compare("Empty cache, 10,000 inputs", [
    { ...bozoMiss, env: { BOZO_CACHE_DIR: ".bozo/cache" }, before: remove("out", ".bozo") },
    { ...turboMiss, before: remove("peer-out", ".turbo"), limit: 1.5 },
  ]);

  const [nx, wireit] = [await bench.peer("nx"), await bench.peer("wireit")];
  Deno.symlinkSync(nx, join(cwd, "node_modules"));
  await bench.run(bozo.args!, cwd);
  await bench.compare("Nothing changed, 10,000 inputs, for context", [
    bozoHit,
    { name: "Nx, no daemon", cwd, args: [join(nx, ".bin/nx"), "run", "bench:test"] },
    {
      name: "wireit",
      cwd,
      args: ["npm", "run", "wireit:test"],
      env: { PATH: join(wireit, ".bin") + DELIMITER + bench.env.PATH },
    },
  ], { runs: 3 });

  const large = await generateProject(bench, "cache-100k", { inputs: 100_000 });
  for (const { args } of [bozo, turbo]) await bench.run(args!, large);
  const hits = [{ ...bozoHit, cwd: large }, { ...turboHit, cwd: large, limit: 0.3 }];
  await bench.compare("Nothing changed, 100,000 inputs", hits, { runs: 7 });
  await bench.memory("Nothing changed, 100,000 inputs", hits, 250);

  const huge = bench.folder("cache-2gb", {
    "input": "",
    "bozorc.ts": `export default (bozo) =>
  bozo.compileWith("command", (c) => c.run("cp", "input", "build/output").inputs("input").outputs("build/output"));`,
  });
  Deno.truncateSync(join(huge, "input"), 2e9);
  await bench.memory("An input and an output of 2 GB", [
    { ...bozo, name: "bozo, storing", cwd: huge, check: says("1 ran") },
    {
      ...bozo,
      name: "bozo, restoring",
      cwd: huge,
      before: () => removeTree(join(huge, "build")),
      check: says("1 cached"),
    },
  ]);
  [cwd, large, huge, bench.env.BOZO_CACHE_DIR].forEach(removeTree);
}
