import { type Bench, says } from "../harness.ts";
import { turboFiles } from "../turbo_files.ts";

/** Keeps one core busy until the process has used a second of it. */
const BUSY = `#include <time.h>
int main(void) { while (clock() < CLOCKS_PER_SEC) for (volatile int i = 0; i < 100000; i++); return 0; }`;

/** Many runners: side by side, and cached. */
export default async function (bench: Bench): Promise<void> {
  const jobs = Array.from({ length: 8 }, (_, i) => `job${i}`).join(" ");
  const cwd = bench.folder("parallel", {
    "busy.c": BUSY,
    "Makefile": `all: ${jobs}\n${jobs}:\n\t./busy\n`,
    "bozorc.ts": `export default (bozo) => bozo.parallel(() => {
  for (let i = 0; i < 8; i++) bozo.compileWith("command", (c) => c.run("./busy"));
});`,
  });
  await bench.run(["cc", "-o", "busy", "busy.c"], cwd);
  await bench.compare("8 parallel runners of one second each, on 2 cores", [
    { name: "bozo", cwd, args: [bench.bozo, "compile", "-j", "2"], check: says("8 ran") },
    { name: "make -j2", cwd, args: ["make", "-j2"], limit: 1.1 },
  ], { runs: 3, warmups: 1 });

  const names = Array.from({ length: 500 }, (_, i) => `p${i}`);
  const buildInto = (folder: string): string => `mkdir -p ${folder} && cp src/main.txt ${folder}/main.txt`;
  const many = bench.folder("many", {
    ...turboFiles({}, { build: { inputs: ["src/**"], outputs: ["peer-out/**"] } }, { workspaces: ["packages/*"] }),
    ...Object.fromEntries(names.flatMap((name) => [
      [
        `packages/${name}/package.json`,
        JSON.stringify({ name, version: "1.0.0", scripts: { build: buildInto("peer-out") } }),
      ],
      [`packages/${name}/src/main.txt`, `${name}\n`.repeat(400)],
    ])),
    "bozorc.ts": `export default function (bozo) {
  for (let i = 0; i < ${names.length}; i++) {
    const folder = "packages/p" + i;
    bozo.compileWith("command", (c) =>
      c.label("p" + i).cwd(folder).shell(${
      JSON.stringify(buildInto("out"))
    }).inputs(folder + "/src").outputs(folder + "/out"));
  }
}`,
  });
  await bench.run(["npm", "install", "--package-lock-only", "--offline", "--no-audit"], many);
  await bench.commit(many);
  const [bozo, turbo] = [[bench.bozo, "compile"], [await bench.turbo(), "run", "build"]];
  for (const args of [bozo, turbo]) await bench.run(args, many);
  await bench.compare("500 cached runners, nothing changed", [
    { name: "bozo", cwd: many, args: bozo, check: says("500 cached") },
    { name: "Turborepo, 500 packages", cwd: many, args: turbo, check: says("FULL TURBO"), limit: 1.2 },
  ], { runs: 31 });
}
