import { ConfigurationError } from "../platform/errors.ts";

/** An element. Names have no namespace prefix; those of attributes keep theirs. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  /** The text that stands directly in it, CDATA included. */
  text: string;
}

/** Sees each element as it ends, and answers `true` if the tree need not keep it. `ancestors` starts at the root. */
export type XmlVisitor = (element: XmlElement, ancestors: readonly XmlElement[]) => boolean;

const MAX_DEPTH = 200;
/** The most elements, attributes and pieces of text that are held at once. */
const MAX_NODES = 1_000_000;

const ENTITIES = new Map([["amp", "&"], ["lt", "<"], ["gt", ">"], ["quot", '"'], ["apos", "'"]]);
const ESCAPES = new Map([...ENTITIES].map(([name, character]) => [character, `&${name};`]));

/** Text for an element or a quoted attribute. Characters that XML 1.0 cannot hold become U+FFFD. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"'\p{Cc}\p{Cs}\ufffe\uffff]/gu, (character) => {
    const allowed = /[\t\n\r\x7f-\x9f]/.test(character);
    return ESCAPES.get(character) ?? (allowed ? `&#${character.charCodeAt(0)};` : "\ufffd");
  });
}

/**
 * Reads a document and returns its root. `place` names the text in errors. Only XML's own five entities and character
 * references are replaced, and nothing is fetched. With `visit`, a report of any length is read in little memory.
 */
export function parseXml(text: string, place: string, visit?: XmlVisitor): XmlElement {
  return new Reader(text, place, visit).read();
}

/** All the elements of a name under an element, in the document's order. */
export function descendantsOf(element: XmlElement, name: string): XmlElement[] {
  return element.children.flatMap((child) => [...child.name === name ? [child] : [], ...descendantsOf(child, name)]);
}

/** The first element that a path of names leads to. */
export function childOf(element: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce((parent, name) => parent?.children.find((child) => child.name === name), element);
}

const NAME = /[^\s<>/="'!?]+/y;
const ATTRIBUTE = /\s+([^\s<>/="']+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;
const TAG_END = /\s*(\/?)>/y;
const DOCTYPE = /<!DOCTYPE[^>[]*>/iy;
const NO_MEMBERS: object = Object.create(null);

class Reader {
  readonly #text: string;
  readonly #place: string;
  readonly #visit?: XmlVisitor;
  readonly #open: XmlElement[] = [];
  /** For each open element: its name as written, and how many nodes were held before it. */
  readonly #starts: { tag: string; nodes: number }[] = [];
  #root?: XmlElement;
  #nodes = 0;
  #at = 0;

  constructor(text: string, place: string, visit?: XmlVisitor) {
    this.#text = text;
    this.#place = place;
    this.#visit = visit;
  }

  read(): XmlElement {
    while (this.#at < this.#text.length) {
      if (this.#text[this.#at] !== "<") this.#addText(unescapeXml(this.#plainText()));
      else if (this.#skip("<!--")) this.#upTo("-->");
      else if (this.#skip("<![CDATA[")) this.#addText(this.#upTo("]]>"));
      else if (this.#skip("<?")) this.#upTo("?>");
      else if (this.#skip("</")) this.#close(this.#upTo(">").trimEnd());
      else if (this.#text[this.#at + 1] !== "!") this.#openTag();
      else if (!this.#match(DOCTYPE)) this.#fail("it has declarations of its own, such as entities");
    }
    if (this.#open.length > 0) this.#fail(`it ends inside <${this.#starts.at(-1)!.tag.slice(0, 80)}>`);
    return this.#root ?? this.#fail("it has no element");
  }

  #openTag(): void {
    this.#at++;
    const tag = this.#match(NAME)?.[0] ?? this.#fail('a "<" starts no tag');
    if (this.#root && this.#open.length === 0) this.#fail("it has a second root element");
    if (this.#open.length === MAX_DEPTH) this.#fail(`it nests deeper than the limit of ${MAX_DEPTH} elements`);
    // Its prototype has no members, so an attribute that is absent reads as undefined whatever its name.
    const attributes = Object.create(NO_MEMBERS);
    const element: XmlElement = { name: tag.slice(tag.indexOf(":") + 1), attributes, children: [], text: "" };
    this.#root ??= element;
    this.#open.push(element);
    this.#starts.push({ tag, nodes: this.#nodes });
    this.#count();
    for (let found; (found = this.#match(ATTRIBUTE)); this.#count()) {
      attributes[found[1]] = unescapeXml(found[2] ?? found[3]);
    }
    const end = this.#match(TAG_END) ?? this.#fail(`the tag <${tag.slice(0, 80)}> is malformed`);
    if (end[1]) this.#close(tag);
  }

  #close(tag: string): void {
    const start = this.#starts.pop();
    if (start?.tag !== tag) this.#fail(`</${tag.slice(0, 80)}> closes no open element`);
    const element = this.#open.pop()!;
    if (this.#visit?.(element, this.#open)) this.#nodes = start.nodes;
    else this.#open.at(-1)?.children.push(element);
  }

  #addText(text: string): void {
    const parent = this.#open.at(-1);
    if (!parent) {
      if (text.trim() !== "") this.#fail("it has text outside its root element");
      return;
    }
    // The blanks between the elements that a visitor takes would otherwise pile up in their parent.
    if (this.#visit && parent.text === "" && text.trim() === "") return;
    this.#count();
    parent.text += text;
  }

  #count(): void {
    if (++this.#nodes > MAX_NODES) this.#fail(`it is past the limit of ${MAX_NODES} elements and attributes`);
  }

  #plainText(): string {
    const [from, to] = [this.#at, this.#text.indexOf("<", this.#at)];
    this.#at = to < 0 ? this.#text.length : to;
    return this.#text.slice(from, this.#at);
  }

  #upTo(end: string): string {
    const [from, to] = [this.#at, this.#text.indexOf(end, this.#at)];
    if (to < 0) this.#fail(`it ends before "${end}"`);
    this.#at = to + end.length;
    return this.#text.slice(from, to);
  }

  #skip(start: string): boolean {
    const found = this.#text.startsWith(start, this.#at);
    if (found) this.#at += start.length;
    return found;
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text);
    if (found) this.#at = pattern.lastIndex;
    return found;
  }

  #fail(problem: string): never {
    let line = 1;
    for (let i = 0; i < this.#at; i++) if (this.#text[i] === "\n") line++;
    throw new ConfigurationError(`Cannot read "${this.#place}" as XML: ${problem}`, {
      place: `${this.#place}:${line}`,
      remedy: "Check that it is the right file, and that it was written in full.",
    });
  }
}

/** Replaces references, a piece at a time: one call of `replace` would hold all its matches in memory at once. */
export function unescapeXml(text: string): string {
  if (!text.includes("&")) return text;
  let result = "";
  for (let from = 0, to; from < text.length; from = to) {
    to = text.indexOf("&", from + 65_536);
    if (to < 0) to = text.length;
    result += text.slice(from, to).replace(/&(\w{2,4}|#\d{1,8}|#x[\da-fA-F]{1,8});/g, (whole, name: string) => {
      if (name[0] !== "#") return ENTITIES.get(name) ?? whole;
      const code = Number("0" + name.slice(1));
      return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
    });
  }
  return result;
}
