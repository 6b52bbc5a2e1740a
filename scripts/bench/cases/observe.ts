import { join } from "@std/path";
import { removeTree } from "../../../src/platform/file_system.ts";
import { formatCommand } from "../../../src/platform/programs.ts";
import { type Bench, says, type Subject } from "../harness.ts";
import { dotnet, MAKE, THOUSAND_FILES, tsc, vitest, type Workload } from "../observed_projects.ts";

const CALLS = 200_000;

/** Calls `stat` as fast as it can, and does nothing else. */
const CALLER = `#include <stdlib.h>
#include <sys/stat.h>
int main(int argc, char **argv) {
  struct stat found;
  for (int n = atoi(argv[1]); n > 0; n--) stat("/usr/include/stdio.h", &found);
}`;

/** Without these, the SDK sends telemetry and looks for updates, and a run that does is not stored. */
const OFFLINE = { DOTNET_CLI_TELEMETRY_OPTOUT: "1", DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE: "1" };

/** What observing costs, against the bare command and Vite Task, which observes too. */
export default async function (bench: Bench): Promise<void> {
  const [major, minor] = (await bench.run(["node", "-p", "process.versions.node"], ".")).split(".").map(Number);
  if (major * 100 + minor < 2218) throw new Error("Vite Task needs Node 22.18 or later on PATH.");
  const vp = join(await bench.peer("vite-plus"), "vite-plus/bin/vp");
  const sdk = parseInt(await bench.run(["dotnet", "--version"], "."));
  const misses = {
    "dotnet build": dotnet(`net${sdk}.0`),
    "tsc": tsc(await bench.peer("typescript")),
    "Vitest": vitest(await bench.peer("vitest")),
    "a C project at -O2, make -j2": MAKE,
  };
  for (const [name, workload] of Object.entries(misses)) {
    const { bozo, bare, viteTask } = await subjectsFor(bench, name, workload, vp);
    const miss = (subject: Subject): Subject => ({
      ...subject,
      env: { ...subject.env, ...OFFLINE },
      before: () => edit(subject.cwd!, workload),
    });
    await bench.compare(`A miss: ${name}`, [
      { ...miss(bozo), check: ranAndStored },
      { ...miss(bare), limit: 1.35 },
      miss(viteTask),
    ], { runs: 7, warmups: 1 });
  }

  const { bozo, declared, viteTask } = await subjectsFor(bench, "hit", THOUSAND_FILES, vp);
  for (const { args, cwd, env } of [bozo, declared, viteTask]) await bench.run(args!, cwd!, env);
  await bench.compare("A hit with 1,000 observed paths", [
    { ...bozo, check: says("1 cached") },
    { ...declared, check: says("1 cached"), marginMs: 40 },
    { ...viteTask, check: says("cache hit"), limit: 1 },
  ], { runs: 41 });

  if (!bench.before) console.log("A build file that does not observe: needs --before, an earlier single file\n");
  else {
    const earlier = (await subjectsFor(bench, "earlier", THOUSAND_FILES, vp)).declared;
    await bench.compare("A build file that does not observe", [
      declared,
      { ...earlier, name: "the earlier bozo", args: [bench.before, "compile"] },
    ], { runs: 101 });
  }
  await measureTracer(bench);
}

/** The same project in a folder for each way to build it. */
async function subjectsFor(
  bench: Bench,
  name: string,
  { files, command, outputs }: Workload,
  vp: string,
): Promise<Record<"bozo" | "declared" | "bare" | "viteTask", Subject>> {
  const folder = async (way: string, settings: string = ""): Promise<string> => {
    const cwd = bench.folder(`observe-${name.replace(/\W+/g, "-")}-${way}`, {
      ...files,
      "bozorc.ts": buildFile(command, settings),
      "package.json": JSON.stringify({ name: "bench", type: "module", scripts: { work: formatCommand(command) } }),
      ".gitignore": [...outputs, "node_modules"].join("\n"),
    });
    Deno.mkdirSync(join(cwd, "node_modules"));
    await bench.commit(cwd);
    return cwd;
  };
  const args = [bench.bozo, "compile"], declarations = `.inputs("src").outputs(...${JSON.stringify(outputs)})`;
  return {
    bozo: { name: "bozo", args, cwd: await folder("bozo", `.observe().passEnv("DOTNET_*")`) },
    declared: { name: "bozo, declared", args, cwd: await folder("declared", declarations) },
    bare: { name: "the bare command", args: command, cwd: await folder("bare") },
    viteTask: {
      name: "Vite Task",
      args: ["node", vp, "run", "--cache", "work"],
      cwd: await folder("vite-task"),
      env: { VP_NO_UPDATE_CHECK: "1" },
    },
  };
}

function buildFile(command: readonly string[], settings: string): string {
  return `export default (bozo) => bozo.compileWith("command", (c) => c.run(...${
    JSON.stringify(command)
  })${settings});`;
}

/** Every tool starts from nothing, with a source that no cache has seen. */
function edit(cwd: string, { edited, outputs }: Workload): void {
  Deno.writeTextFileSync(join(cwd, edited), `// ${crypto.randomUUID()}\n`, { append: true });
  for (const path of outputs) removeTree(join(cwd, path));
}

function ranAndStored(output: string): void {
  says("1 ran")(output);
  if (/not stored|observed/.test(output)) throw new Error(`The run was not observed and stored:\n${output}`);
}

/** One thread serves all the processes of a runner, so this rate bounds how far their work can spread. */
async function measureTracer(bench: Bench): Promise<void> {
  const line = `for n in 1 2 3 4; do ./caller $((CALLS / 4)) & done; wait`;
  const cwd = bench.folder("observe-tracer", {
    "caller.c": CALLER,
    "bozorc.ts": buildFile(["sh", "-c", line], `.observe().envInputs("CALLS")`),
  });
  await bench.run(["cc", "-O2", "-o", "caller", "caller.c"], cwd);
  const subject = (calls: number): Subject => ({
    name: `${calls} calls`,
    cwd,
    args: [bench.bozo, "compile", "--force"],
    env: { CALLS: String(calls) },
    check: ranAndStored,
  });
  const [busy, idle] = await bench.compare("Four processes that only call stat", [subject(CALLS), subject(0)], {
    runs: 5,
    warmups: 1,
  });
  console.log(`The tracer serves ${Math.round(CALLS / (busy - idle)) * 1000} calls a second.\n`);
}
