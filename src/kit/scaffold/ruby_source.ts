/** A piece of Ruby. A string's `text` is its value; what has no fixed value is `other`. */
export interface Token {
  kind: "word" | "string" | "number" | "mark" | "other";
  text: string;
}

/** One statement of Ruby, or the line that opens or closes a block. */
export interface Statement {
  /** The number of its first line, from 1. */
  line: number;
  /** Its lines as written. */
  source: string[];
  tokens: Token[];
  comments: string[];
  /** How many blocks it opens, less those that it closes. */
  opens: number;
}

const INTERPOLATION = String.raw`#\{[^{}\n]*\}`;
const TOKEN = new RegExp(
  [
    String.raw`(?<blank>[ \t]+|\\\n)`,
    String.raw`#(?<comment>.*)`,
    String.raw`(?<hidden>(?<=^|\n)(?:=begin\b[^]*?(?:\n=end\b.*|$)|__END__(?:\n[^]*|$)))`,
    String.raw`:?'(?<single>(?:[^'\\]|\\[^])*)'`,
    // Each character matches in one way only, or a missing quote would double the time with every `#{…}`.
    String.raw`:?"(?<double>(?:${INTERPOLATION}|(?!${INTERPOLATION})[^"\\]|\\[^])*)"`,
    String.raw`%[wi](?:\[(?<square>[^[\]\\]*)\]|\((?<round>[^()\\]*)\)|\{(?<curly>[^{}\\]*)\})`,
    String.raw`<<[~-]?["']?(?<heredoc>[A-Z_][A-Z_\d]{0,200})["']?`,
    String.raw`(?<=[(,~=|&] ?|\b(?:when|if|sub|split|match) )(?<pattern>/(?:[^/\\\n]|\\.)+/)`,
    String.raw`(?<![:\w]):(?<symbol>[A-Za-z_]\w*[?!]?)`,
    String.raw`(?<number>-?(?:0|[1-9]\d{0,14})(?:\.\d{1,14})?(?![\w.]))`,
    String.raw`(?<word>\w+[?!]?(?::(?!:))?)`,
    String.raw`(?<mark>[^])`,
  ].join("|"),
  "g",
);

const ESCAPES: Readonly<Record<string, string>> = {
  n: "\n",
  t: "\t",
  r: "\r",
  "\\": "\\",
  '"': '"',
  "'": "'",
  "#": "#",
};
const OPENERS = /^(if|unless|while|until|case|for)$/;
/** In tokens. */
const LONGEST_SIGNATURE = 100;

/** Cuts Ruby into statements. It knows enough of the language to tell plain calls from all the rest. */
export function readStatements(text: string): Statement[] {
  const lines = text.split("\n");
  const statements: Statement[] = [];
  const pattern = new RegExp(TOKEN);
  let [tokens, comments, heredocs]: [Token[], string[], string[]] = [[], [], []];
  let start = 0, first = 0, brackets = 0;

  function finish(end: number): void {
    const source = lines.slice(first, first + text.slice(start, end).split("\n").length);
    statements.push({ line: first + 1, source, tokens, comments, opens: blocksOpened(tokens) });
    [tokens, comments, start, first] = [[], [], end + 1, first + source.length];
  }

  for (let match; (match = pattern.exec(text));) {
    const found = match.groups!;
    if (found.comment !== undefined) comments.push(found.comment.trim());
    else if (found.heredoc) heredocs.push(found.heredoc);
    if (found.mark !== "\n") {
      tokens.push(...tokensOf(found));
      brackets = Math.max(0, brackets + (/[([]/.test(found.mark ?? "") ? 1 : /[)\]]/.test(found.mark ?? "") ? -1 : 0));
      continue;
    }
    let end = match.index;
    for (const name of heredocs.splice(0)) {
      const closing = new RegExp(`\\n[ \\t]*${name}[ \\t]*(?=\\n|$)`, "g");
      closing.lastIndex = end;
      end = closing.test(text) ? closing.lastIndex : text.length;
    }
    pattern.lastIndex = end + 1;
    const goesOn = tokens.at(-1)?.kind === "mark" && /[,+.&=]/.test(tokens.at(-1)!.text) ||
      /^\s*\.\w/.test(text.slice(end, end + 200));
    if (brackets === 0 && !goesOn) finish(end);
  }
  if (start < text.length) finish(text.length);
  return statements;
}

function tokensOf(found: Record<string, string | undefined>): Token[] {
  const { single, double, symbol, number, word, mark } = found;
  const list = found.square ?? found.round ?? found.curly;
  if (found.blank !== undefined || found.comment !== undefined) return [];
  if (list !== undefined) {
    const words = list.split(/\s+/).filter(Boolean);
    return words.flatMap((
      text,
      i,
    ): Token[] => [...i > 0 ? [{ kind: "mark", text: "," } as const] : [], { kind: "string", text }]);
  }
  if (single !== undefined) return [{ kind: "string", text: single.replace(/\\([\\'])/g, "$1") }];
  if (double !== undefined && /^(?:\\[ntr\\"'#]|#(?![{$@])|[^\\#])*$/.test(double)) {
    return [{ kind: "string", text: double.replace(/\\(.)/g, (_, letter) => ESCAPES[letter]) }];
  }
  if (symbol) return [{ kind: "string", text: symbol }];
  if (number) return [{ kind: "number", text: number }];
  return [word ? { kind: "word", text: word } : mark ? { kind: "mark", text: mark } : { kind: "other", text: "" }];
}

function blocksOpened(tokens: readonly Token[]): number {
  const isLoop = tokens[0]?.kind === "word" && /^(while|until|for)$/.test(tokens[0].text);
  return tokens.reduce((count, { kind, text }, i) => {
    const before = tokens[i - 1]?.kind === "mark" ? tokens[i - 1].text : undefined;
    if (kind === "mark") return count + (text === "{" ? 1 : text === "}" ? -1 : 0);
    if (kind !== "word" || before === ".") return count;
    // After a statement, `if` and its like are modifiers, which have no `end`.
    if (OPENERS.test(text)) return count + (i === 0 || /^[=(;|,{]$/.test(before ?? "") ? 1 : 0);
    if (text === "def") {
      return count +
        (/^def (\w+ \. )?\w+[?!]? (\( .*\) =|= [^(])/.test(spelled(tokens.slice(i, i + LONGEST_SIGNATURE))) ? 0 : 1);
    }
    if (text === "do") return count + (isLoop ? 0 : 1);
    return count + (/^(class|module|begin)$/.test(text) ? 1 : text === "end" ? -1 : 0);
  }, 0);
}

/** Tokens with a space between them and `"` for each string, for patterns to match. */
export function spelled(tokens: readonly Token[]): string {
  return tokens.map(({ kind, text }) => kind === "string" ? '"' : kind === "other" ? "?" : text).join(" ");
}
