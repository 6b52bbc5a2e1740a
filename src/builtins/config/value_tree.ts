import { isRecord } from "../../formats/json.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import type { Tree } from "./parse_tree.ts";
import type { Value, Values } from "./value.ts";

const MAX_DEPTH = 50;
/** These two count a YAML alias each time that it is used. */
const MAX_VALUES = 100_000;
const MAX_CHARACTERS = 16 * 1024 * 1024;

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i;

/** The values in a tree, by their keys. `file` names it in errors. */
export function valuesOfTree(tree: Tree, file: string): Values {
  if (tree.data === undefined || tree.data === null) return new Map();
  if (!isRecord(tree.data)) {
    throw new ConfigurationError(`"${file}" holds no keys`, { remedy: "Give each value in it a name." });
  }
  checkSize(tree.data, file);
  return new Map(valuesIn("", tree));
}

function checkSize(tree: unknown, file: string): void {
  let [values, characters] = [0, 0];
  const refusal = (limit: string): ConfigurationError =>
    new ConfigurationError(`"${file}" is past the limit of ${limit}`, {
      remedy: "Make it smaller. In YAML, an alias counts each time that it is used.",
    });

  function visit(node: unknown, depth: number, keyLength: number): void {
    if (depth > MAX_DEPTH) throw refusal(`${MAX_DEPTH} levels`);
    if (++values > MAX_VALUES) throw refusal(`${MAX_VALUES} values`);
    characters += keyLength + (typeof node === "string" ? node.length : 0);
    if (characters > MAX_CHARACTERS) throw refusal(`${MAX_CHARACTERS} characters`);
    if (typeof node !== "object" || node === null) return;
    for (const [name, member] of Object.entries(node)) visit(member, depth + 1, keyLength + name.length);
  }

  visit(tree, 0, 0);
}

function* valuesIn(key: string, tree: Tree): Generator<[string, Value]> {
  if (isLeaf(tree)) return yield [key, valueOfLeaf(tree)];
  if (Array.isArray(tree.data)) yield [key, valueOfList(tree)];
  for (const [name, member] of membersOf(tree)) yield* valuesIn(key ? `${key}.${name}` : name, member);
}

function isLeaf({ data }: Tree): boolean {
  return typeof data !== "object" || data === null || data instanceof Date;
}

/** The members of a list or group. Of two with one name, the later counts. */
function* membersOf({ data, spelt }: Tree): Generator<[string, Tree]> {
  const { "<<": merged = [], ...own } = data as Record<string, unknown>;
  const spellings = Object(spelt);
  // YAML's merge key. The group's own keys win, and then those of the earlier groups that it names.
  const groupSpellings = [spellings["<<"]].flat();
  const groups = [merged].flat().map((group, i) => ({ data: group, spelt: groupSpellings[i] }));
  for (const group of groups.reverse()) if (!isLeaf(group)) yield* membersOf(group);
  for (const [name, member] of Object.entries(own)) yield [name, { data: member, spelt: spellings[name] }];
}

/** It is written out only if a template asks for it: lists within lists would each hold a copy of the innermost. */
function valueOfList(tree: Tree): Value {
  return {
    get json(): string {
      return jsonOf(tree);
    },
  };
}

function jsonOf(tree: Tree): string {
  if (isLeaf(tree)) return valueOfLeaf(tree).json;
  const members = [...new Map(membersOf(tree))];
  if (Array.isArray(tree.data)) return `[${members.map(([, item]) => jsonOf(item)).join()}]`;
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${jsonOf(member)}`).join()}}`;
}

function valueOfLeaf({ data, spelt }: Tree): Value {
  if (typeof data === "number") return valueOfNumber(data, spelt);
  const json = JSON.stringify(data);
  if (data instanceof Date) return { text: data.toISOString(), json };
  return { text: data === null ? "" : String(spelt ?? data), json };
}

/** It goes by its spelling, as a float would change the last digits of a long identifier. */
function valueOfNumber(number: number, spelt: unknown): Value {
  const text = String(spelt ?? number);
  if (spelt === undefined && Number.isInteger(number) && !Number.isSafeInteger(number)) {
    return { text, json: text, warning: "is too long a number to keep all its digits, as it would between quotes" };
  }
  // A postcode such as 01234 would be taken for octal, and a hash such as 123e456 for infinity.
  if (/^[-+]?0\d/.test(text) || !Number.isFinite(number)) return { text, json: JSON.stringify(text) };
  return { text, json: JSON_NUMBER.test(text) ? text : JSON.stringify(number) };
}
