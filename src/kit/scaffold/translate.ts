import { looksSecret } from "../../platform/secrets.ts";
import type { Call, Line, Value } from "./build_file.ts";
import { readStatements, spelled, type Statement, type Token } from "./ruby_source.ts";

/** What starts each comment that holds a line of Ruby. */
export const MARK = "TODO(bozorc.rb)";

/** Tries a registration, or one of its settings, and says why it would be refused. */
export type Judge = (registration: Call, setting?: Call) => Promise<string | undefined>;

export interface Translation {
  lines: Line[];
  /** What was not translated, and why. */
  left: { line: number; source: string; reason: string }[];
}

const NOT_PLAIN = "only registrations and settings with fixed values are translated";
/** The methods of the configuration that take one text and register nothing. */
const PLAIN_METHODS = ["buildToolsLocation", "version"];
/** What early versions of the original's library had under another name, or as a hook. */
const MOVED: ReadonlyMap<string, [method: string, identifier: string]> = new Map([
  ["preCompile common_assembly_info", ["prepare", "common_assembly_info"]],
  ["packageWith gem", ["packageWith", "rubygems"]],
]);

/** Translates a `bozorc.rb`. What stands in a condition, a loop or a class is kept as comments, with all of that. */
export async function translate(ruby: string, judge: Judge): Promise<Translation> {
  const left: Translation["left"] = [];

  function keep(block: readonly Statement[], reason: string): Line[] {
    const source = block.flatMap(({ source }) => source);
    const indent = source[0].search(/\S|$/);
    left.push({ line: block[0].line, source: source[0].trim(), reason });
    return source.map((text) => ({ comment: `${MARK}: ${text.slice(Math.min(indent, text.search(/\S|$/)))}` }));
  }

  async function registration(block: Statement[]): Promise<Line[]> {
    const [head] = block;
    if (
      /^require (\( )?"( \))?$/.test(spelled(head.tokens)) &&
      head.tokens.some(({ text }) => /^bozo(_scripts)?$/.test(text))
    ) {
      return [{ comment: `Not needed, as the runners are built in: ${head.source[0].trim()}` }];
    }
    const cut = head.tokens.findIndex(({ kind, text }) => kind !== "string" && (text === "do" || text === "{"));
    const call = callOf(cut < 0 ? head.tokens : head.tokens.slice(0, cut));
    const body = cut < 0 ? { receiver: "", blocks: [] } : bodyOf(block, cut);
    if (!call || !body || call.args.length !== 1 || typeof call.args[0] !== "string") return keep(block, NOT_PLAIN);
    if (PLAIN_METHODS.includes(call.method) && cut < 0) return [...commentsOf(head), call];
    [call.method, call.args[0]] = MOVED.get(`${call.method} ${call.args[0]}`) ?? [call.method, call.args[0]];
    const refusal = await judge(call);
    if (refusal) return keep(block, refusal);
    call.settings = await each(body.blocks, async (inner) => {
      const [{ tokens }] = inner;
      const setting = spelled(tokens).startsWith(`${body.receiver} . `) && callOf(tokens.slice(2));
      if (!setting) return keep(inner, NOT_PLAIN);
      // The original took the parts of one path, where this takes several folders.
      if (setting.method === "directory" && setting.args.every((arg) => typeof arg === "string")) {
        setting.args = [setting.args.join("/")];
      }
      const refusal = await judge(call, setting);
      return refusal ? keep(inner, refusal) : [...commentsOf(inner[0]), setting];
    });
    return [...commentsOf(head), call, ...block.length > 1 ? commentsOf(block.at(-1)!) : []];
  }

  return { lines: await each(blocksOf(readStatements(ruby)), registration), left };
}

/** Translates blocks in turn. Blank lines and Ruby's own comments carry over. */
async function each(blocks: Statement[][], translate: (block: Statement[]) => Promise<Line[]>): Promise<Line[]> {
  const lines: Line[] = [];
  for (const block of blocks) {
    const [{ tokens, comments }] = block;
    if (tokens.length > 0) lines.push(...await translate(block));
    else lines.push(...comments.length > 0 ? commentsOf(block[0]) : [{ comment: "" }]);
  }
  return lines;
}

function commentsOf({ comments }: Statement): Line[] {
  return comments.filter(Boolean).map((comment) => ({ comment }));
}

/** Each outermost statement, with all up to the end of the block that it opens. */
function blocksOf(statements: readonly Statement[]): Statement[][] {
  const blocks: Statement[][] = [];
  let depth = 0;
  for (const statement of statements) {
    if (depth === 0) blocks.push([]);
    blocks.at(-1)!.push(statement);
    depth = Math.max(0, depth + statement.opens);
  }
  return blocks;
}

/** What a block holds that opens at the token `cut`, and its parameter's name; `undefined` if it has an odd form. */
function bodyOf(block: Statement[], cut: number): { receiver: string; blocks: Statement[][] } | undefined {
  const [head] = block;
  const receiver = /^\S+ \| (\w+) \|/.exec(spelled(head.tokens.slice(cut)))?.[1] ?? "";
  const rest = head.tokens.slice(cut + (receiver ? 4 : 1));
  const closes = (tokens: Token[]): boolean => /^(end|\})$/.test(spelled(tokens));
  if (block.length > 1) {
    return rest.length === 0 && closes(block.at(-1)!.tokens)
      ? { receiver, blocks: blocksOf(block.slice(1, -1)) }
      : undefined;
  }
  if (!closes(rest.slice(-1))) return undefined;
  const parts: Token[][] = [[]];
  for (const token of rest.slice(0, -1)) {
    if (spelled([token]) === ";") parts.push([]);
    else parts.at(-1)!.push(token);
  }
  const calls = parts.filter((tokens) => tokens.length > 0);
  // One part that is no plain call may be a condition on the others.
  if (calls.length > 1 && !calls.every((tokens) => callOf(tokens.slice(2)))) return undefined;
  return { receiver, blocks: calls.map((tokens) => [{ ...head, tokens, comments: [] }]) };
}

/** `name a, b`, `name(a, b)` or `name = a`, where each value is fixed. A list counts as its members. */
function callOf([name, ...tokens]: readonly Token[]): Call | undefined {
  const VALUE = String.raw`(?:\[ )?(?:"|-?[\d.]+|true|false|ENV \[ " \])(?:(?: ,)? \])?`;
  const LIST = `${VALUE}(?: , ${VALUE})*`;
  if (name?.kind !== "word" || !/^[a-z]\w*$/.test(name.text)) return undefined;
  if (!new RegExp(`^(?:(?:= )?${LIST}|\\((?: ${LIST}(?: ,)?)? \\)|)$`).test(spelled(tokens))) return undefined;
  const args: Value[] = [];
  for (const [i, { kind, text }] of tokens.entries()) {
    const isVariable = kind === "string" && spelled(tokens.slice(Math.max(0, i - 2), i)) === "ENV [";
    if (isVariable && !looksSecret(text)) return undefined;
    if (kind === "string") args.push(isVariable ? { secret: text } : text);
    else if (kind === "number") args.push(Number(text));
    else if (text === "true" || text === "false") args.push(text === "true");
  }
  return { method: name.text.replace(/_(\w)/g, (_, letter) => letter.toUpperCase()), args };
}
