import { type Bench, says } from "../harness.ts";
import { turboFiles } from "../turbo_files.ts";

/** What bozo adds to a command: its start, and the passing on of output. */
export default async function (bench: Bench): Promise<void> {
  const turbo = await bench.turbo();
  const cwd = bench.folder("start", {
    ...turboFiles({ trivial: "true", lines: "seq 1000000" }, { trivial: { cache: false }, lines: { cache: false } }),
    "bozorc.ts": `import type { Configuration } from "bozo";
export default function (bozo: Configuration): void {
  bozo.compileWith("command", (c) => c.run(...(bozo.params.run ?? "true").split(" ")));
}`,
    "bare.ts": `const { command } = await import(new URL("./imported.ts", import.meta.url).href);
await new Deno.Command(command).spawn().status;`,
    "imported.ts": `export const command: string = "true";`,
  });
  await bench.commit(cwd);
  await bench.compare("One trivial command", [
    { name: "bozo", cwd, args: [bench.bozo, "compile"], check: says("1 ran") },
    { name: "Turborepo", cwd, args: [turbo, "run", "trivial"], check: says("1 successful"), limit: 0.4 },
    { name: "a bare Deno script", cwd, args: [Deno.execPath(), "run", "-A", "--no-config", "bare.ts"] },
  ], { runs: 61 });

  await bench.compare("A million lines of output", [
    { name: "bozo", cwd, args: [bench.bozo, "compile", "-p", "run=seq 1000000"], check: says("1000000\n") },
    { name: "Turborepo", cwd, args: [turbo, "run", "lines"], check: says("1 successful"), limit: 1 },
  ], { runs: 5, warmups: 1 });

  bench.folder("start", {
    "gigabyte.sh": "yes 'A line of output, about as long as a line from a compiler is.' | head -c 1000000000",
    "long_line.sh": "head -c 100000000 /dev/zero | tr '\\0' x",
  });
  await bench.memory("Output", [
    { name: "bozo, 1 GB of lines", cwd, args: [bench.bozo, "compile", "-p", "run=sh gigabyte.sh"] },
    { name: "bozo, one line of 100 MB", cwd, args: [bench.bozo, "compile", "-p", "run=sh long_line.sh"] },
    { name: "bozo, a million lines", cwd, args: [bench.bozo, "compile", "-p", "run=seq 1000000"] },
    { name: "Turborepo, a million lines", cwd, args: [turbo, "run", "lines"] },
  ]);
}
