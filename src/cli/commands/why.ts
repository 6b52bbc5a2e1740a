import { describePart } from "../../api/reason.ts";
import { stepNamed } from "../../api/steps.ts";
import { hashedValues, type KeyParts, partOf } from "../../cache/key.ts";
import { print } from "../../platform/stdio.ts";
import { terminalReporter } from "../../report/terminal.ts";
import { indent } from "../../report/wording.ts";
import type { Invocation } from "../arguments.ts";
import { buildForExitCode } from "../build_for_exit_code.ts";
import { BUILD_FLAGS, type Flag, SETUP_FLAGS } from "../flags.ts";
import { cliHost } from "../host.ts";

export const flags: readonly Flag[] = [
  ...SETUP_FLAGS,
  ...BUILD_FLAGS.filter(({ name }) => name === "only"),
  { name: "key", description: "Print each cache key with the hash of every part" },
  { name: "verbose", short: "v", description: "The same as --key" },
];

/** `bozo why [STEP]`: a dry run, by default of every step, that can show the keys. */
export async function run(invocation: Invocation): Promise<number> {
  const [step] = invocation.atMost(1);
  const options = { ...invocation.buildOptions(stepNamed(step ?? "publish")), dryRun: true };
  const log = await terminalReporter({}, Deno.env.toObject());
  const keys = new Map<string, string>();
  const host = cliHost((event) => {
    log(event);
    const key = event.type === "runner-finished" && keys.get(event.result.label);
    if (key) print("stdout", indent(key, "      ") + "\n");
  });
  host.everyStep = step === undefined;
  if (invocation.has("key") || invocation.has("verbose")) {
    host.onKey = async (label, key, parts) => keys.set(label, `key ${key}\n${await partsText(parts)}`);
  }
  return await buildForExitCode(options, host);
}

/** One line for each part, so that the keys of two machines can be compared with `diff`. */
async function partsText(parts: KeyParts): Promise<string> {
  const lines = (await hashedValues(parts)).map(([id, hash]) => `${hash.slice(0, 12)}  ${describePart(partOf(id))}`);
  for (const [id, snapshot] of parts.files) {
    for (const [path, content] of snapshot.entries()) {
      const brief = content.replace(/\b([0-9a-f]{12})[0-9a-f]{52}\b/, "$1");
      lines.push(`${brief.padEnd(12)}  ${describePart({ ...partOf(id), path })}`);
    }
  }
  return lines.join("\n");
}
