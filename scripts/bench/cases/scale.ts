import { join } from "@std/path";
import { removeTree } from "../../../src/platform/file_system.ts";
import { type Bench, says, type Subject } from "../harness.ts";

const [MANY, FEW] = [5000, 500];
const LIMIT = 12;

/**
 * Half are compilers and half are test runners with outputs, and half of each are of a user's class. None says `uses`,
 * so each depends on what came before it.
 */
function buildFile(runners: number): string {
  return `import { Runner } from "bozo";
class Copy extends Runner {
  #folder = "";
  folder(folder) {
    this.#folder = folder;
    return this;
  }
  async execute() {
    await Deno.copyFile(this.root + "/src/" + this.#folder + "/main.txt", this.root + "/out/" + this.#folder + "/main.txt");
  }
}
export default function (bozo) {
  for (let i = 0; i < ${runners}; i++) {
    const folder = "p" + i, [input, output] = ["src/" + folder, "out/" + folder + "/main.txt"];
    const declare = (runner) => runner.label(folder).inputs(input).outputs(output);
    const register = i % 4 < 2 ? "compileWith" : "testWith";
    if (i % 2 === 0) bozo[register]("command", (c) => declare(c.run("cp", input + "/main.txt", output)));
    else bozo[register](Copy, (c) => declare(c.folder(folder)));
  }
}`;
}

/** Ten times the runners may take little more than ten times the time and disk. */
export default async function (bench: Bench): Promise<void> {
  const projects = [await generate(bench, MANY), { ...await generate(bench, FEW), limit: LIMIT }];
  const title = `${MANY.toLocaleString("en")} runners`;

  const cold = projects.map((project): Subject => ({
    ...project,
    before: () => [...project.folders, join(project.cwd, "out")].forEach(removeTree),
    check: says(`: ${project.runners} ran`),
  }));
  await bench.compare(`${title}, cold`, cold, { runs: 3, warmups: 0 });
  await bench.disk(`${title}, cold`, projects);

  const repeated = projects.map((project): Subject => ({ ...project, check: says(`: ${project.runners} cached`) }));
  await bench.compare(`${title}, repeated`, repeated, { runs: 5, warmups: 1 });
  await bench.disk(`${title}, repeated`, projects);
  for (const { cwd, folders } of projects) [cwd, ...folders].forEach(removeTree);
}

interface Generated extends Subject {
  cwd: string;
  runners: number;
  /** All that bozo keeps: `.bozo`, and a store for this project alone. */
  folders: string[];
}

async function generate(bench: Bench, runners: number): Promise<Generated> {
  const sources = Array.from({ length: runners }, (_, i) => [`src/p${i}/main.txt`, `p${i}\n`.repeat(400)]);
  const cwd = bench.folder(`scale-${runners}`, {
    ...Object.fromEntries(sources),
    ".gitignore": "/out/\n",
    "bozorc.ts": buildFile(runners),
  });
  await bench.commit(cwd);
  const store = bench.folder(`scale-${runners}-store`);
  return {
    name: `${runners.toLocaleString("en")} runners`,
    cwd,
    args: [bench.bozo, "test"],
    env: { BOZO_CACHE_DIR: store },
    runners,
    folders: [join(cwd, ".bozo"), store],
  };
}
