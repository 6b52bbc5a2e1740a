import { join } from "@std/path";
import { removeTree } from "../../../src/platform/file_system.ts";
import { generateProject, inputPath } from "../generated_project.ts";
import { type Bench, says } from "../harness.ts";

/** From a save to the first command's own first output, against a whole build in which nothing changed. */
export default async function (bench: Bench): Promise<void> {
  const cwd = await generateProject(bench, "watch", { inputs: 100_000 });
  const script = join(cwd, "compile.sh");
  Deno.writeTextFileSync(script, `echo the command is running\n${Deno.readTextFileSync(script)}`);
  const args = [bench.bozo, "test"];
  await bench.run(args, cwd);

  const options = { cwd, env: bench.env, clearEnv: true, stdin: "null", stdout: "piped", stderr: "piped" } as const;
  const child = new Deno.Command(bench.bozo, { ...options, args: ["test", "--watch"] }).spawn();
  const [stdout, stderr] = [child.stdout, child.stderr].map(listener);
  try {
    await stderr("Watching for changes");
    await bench.compare("--watch, from a save to the first command, 100,000 inputs", [
      {
        name: "bozo --watch",
        async measure(): Promise<number> {
          const start = performance.now();
          Deno.writeTextFileSync(join(cwd, inputPath(0)), crypto.randomUUID());
          await stdout("the command is running");
          const ms = performance.now() - start;
          await stderr("Watching for changes");
          return ms;
        },
      },
      { name: "a repeat build without it", cwd, args, check: says("2 cached"), limit: 0.25 },
    ]);
  } finally {
    child.kill("SIGTERM");
    await child.status;
  }
  removeTree(cwd);
}

/** A function that reads on until a text has come. */
function listener(stream: ReadableStream<BufferSource>): (text: string) => Promise<void> {
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  return async (text) => {
    while (!unread.includes(text)) {
      const { value } = await reader.read();
      if (value === undefined) throw new Error(`The watch ended without printing "${text}":\n${unread}`);
      unread += value;
    }
    unread = unread.slice(unread.indexOf(text) + text.length);
  };
}
