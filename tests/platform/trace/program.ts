// A program that traces one line of shell in its folder, prints what came of it, and is then left to end by itself.

import { runProcess } from "../../../src/platform/process.ts";
import { Tracer, TracerRefusedError } from "../../../src/platform/trace/tracer.ts";

const root = Deno.cwd(), untraceable = [];
const onUntraceable = (what) => untraceable.push(what);

async function trace(line) {
  const tracer = await Tracer.open({ root, searchPath: [], journal: `${root}/journal`, onUntraceable });
  const run = (...args) =>
    runProcess(args, {
      cwd: root,
      env: { PATH: "/usr/bin:/bin" },
      tracer,
      input: "",
      onOutput: (_, chunk) => Deno.stderr.writeSync(chunk),
    });
  const { code } = await run("sh", "-c", line);
  const { accesses, gaps } = await tracer.finish();
  const inRoot = accesses.filter(({ path }) => path.startsWith(root + "/"));
  return {
    code,
    gaps,
    untraceable,
    files: Object.fromEntries(inRoot.map(({ path, before }) => [path.slice(root.length + 1), before.type])),
  };
}

try {
  console.log(JSON.stringify(await trace(Deno.args[0])));
} catch (error) {
  if (!(error instanceof TracerRefusedError)) throw error;
  console.log(JSON.stringify({ refused: error.message }));
}
