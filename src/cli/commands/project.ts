import type { ProjectFacts } from "../../api/facts.ts";
import { type FactSources, traceFacts } from "../../kit/facts/facts.ts";
import { print } from "../../platform/stdio.ts";
import { styleFor } from "../../report/style.ts";
import type { Invocation } from "../arguments.ts";
import { type Flag, SETUP_FLAGS } from "../flags.ts";
import { loadProjectOrFolder } from "../load_project.ts";
import { printable } from "../project_folder.ts";

export const flags: readonly Flag[] = [{ name: "json", description: "Print JSON" }, ...SETUP_FLAGS];

/** `bozo project`. */
export async function run(invocation: Invocation): Promise<number> {
  invocation.atMost(0);
  const { root, definition, context } = await loadProjectOrFolder(invocation);
  const stated = { ...definition.facts, version: definition.version, author: context.configuration.settings.author };
  const traced = traceFacts(root, stated);
  const facts = context.secrets.maskAll(traced.facts, new Set());
  const json = (): string => JSON.stringify(facts, (_, value) => value ?? null, 2) + "\n";
  print("stdout", invocation.has("json") ? json() : table(facts, traced.sources));
  return 0;
}

function table({ dependencies, changes, ...facts }: ProjectFacts, sources: FactSources): string {
  const { bold, dim } = styleFor("stdout", Deno.env.toObject());
  return Object.entries({ ...facts, ...dependencies, changes }).map(([fact, value]) => {
    const lines = linesOf(value).map(printable);
    const label = bold(fact in dependencies ? `${fact} dependencies` : fact);
    const source = dim(`(from ${sources[fact as keyof FactSources]})`);
    if (lines.length === 0) return `${label}: ${dim("none")}\n`;
    if (lines.length === 1) return `${label}: ${lines[0]}  ${source}\n`;
    return `${label}:  ${source}\n${lines.map((line) => `  ${line}`.trimEnd() + "\n").join("")}`;
  }).join("");
}

function linesOf(value: string | string[] | Record<string, string> | undefined): string[] {
  if (!value) return [];
  if (typeof value === "string") return value.split("\n");
  return Array.isArray(value) ? value : Object.entries(value).map(([name, text]) => `${name} ${text}`);
}
