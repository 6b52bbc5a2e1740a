import { ConfigurationError } from "../../../platform/errors.ts";

/** A place where a value goes. */
export interface Tag {
  key: string;
  /** Whether the value goes in as it is, whatever the file's format. */
  raw: boolean;
  line: number;
}

/** A template's text and tags, in order. */
export type Template = (string | Tag)[];

const MAX_TAGS = 100_000;

/** Reads `<%= key %>`, `<%- key %>` for no escaping, `<%# comment %>`, and `<%%` for a literal `<%`. */
export function parseTemplate(text: string, file: string): Template {
  const parts: Template = [];
  let [at, line, tags] = [0, 1, 0];

  function passTo(end: number): string {
    const passed = text.slice(at, end);
    for (; at < end; at++) if (text[at] === "\n") line++;
    return passed;
  }

  function fail(problem: string): never {
    throw new ConfigurationError(`Line ${line} of "${file}" ${problem}`, {
      place: `${file}:${line}`,
      remedy: 'Write <%= group.key %> for a value, or <%% for a literal "<%". Templates run no code.',
    });
  }

  for (let start; (start = text.indexOf("<%", at)) >= 0;) {
    parts.push(passTo(start));
    if (++tags > MAX_TAGS) fail(`is past the limit of ${MAX_TAGS} tags`);
    const mark = text[start + 2];
    if (mark === "%") {
      parts.push(passTo(start + 3).slice(0, 2));
      continue;
    }
    const end = text.indexOf("%>", start + 2);
    if (end < 0) fail('has a "<%" that no "%>" closes');
    const key = text.slice(start + 3, end).trim();
    const namesKey = (mark === "=" || mark === "-") && /^[^\n<]+$/.test(key);
    if (namesKey) parts.push({ key, raw: mark === "-", line });
    else if (mark !== "#") fail("has a tag that names no key");
    passTo(end + 2);
  }
  return [...parts, text.slice(at)];
}

/** The keys that a template asks for. */
export function keysIn(template: Template): string[] {
  return template.flatMap((part) => typeof part === "string" ? [] : part.key);
}
