/** One configured value. */
export interface Value {
  /** As its file spells it, so that YAML's `1.10` stays `1.10`. A list has none. */
  text?: string;
  /** As a whole value in a JSON file. */
  json: string;
  /** Why its author may have meant another value. */
  warning?: string;
}

/** Values by their keys, which have dots between the names of groups: `database.host`. */
export type Values = Map<string, Value>;

/** A value from a format without types. It is a number or a truth value only if JSON would write it just so. */
export function valueOfText(text: string): Value {
  const isNumber = Number.isFinite(Number(text)) && String(Number(text)) === text;
  return { text, json: isNumber || text === "true" || text === "false" ? text : JSON.stringify(text) };
}
