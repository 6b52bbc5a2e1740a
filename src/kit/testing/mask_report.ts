import { escapeXml, unescapeXml } from "../../formats/xml.ts";
import type { Secrets } from "../../platform/secrets.ts";

/** A stretch of a document that is no markup. In CDATA and comments it stands as it is; elsewhere it is escaped. */
interface Value {
  at: number;
  text: string;
  escaped: boolean;
}

/** The ends are optional, as a tool that crashed leaves half a report. */
const OUTSIDE_TAG = /(<!\[CDATA\[)([^]*?)(?:\]\]>|$)|(<!--)([^]*?)(?:-->|$)|<|([^<]+)/g;
const INSIDE_TAG = /"([^"<]*)"|'([^'<]*)'|>|(?=<)/g;

const SLICE_LENGTH = 1024 * 1024;

/** An XML report with the secrets in its text and attributes masked, however they are escaped. Its markup stays. */
export function maskReport(xml: string, secrets: Secrets): string {
  if (!mayHoldSecret(xml, secrets)) return xml;
  let [result, copied] = ["", 0];
  for (const { at, text, escaped } of valuesIn(xml)) {
    const plain = escaped ? unescapeXml(text) : text;
    const masked = secrets.mask(plain);
    if (masked === plain) continue;
    result += xml.slice(copied, at) + (escaped ? escapeXml(masked) : masked);
    copied = at + text.length;
  }
  return result + xml.slice(copied);
}

/** Most reports hold none, which is much quicker to tell than where one stands. */
function mayHoldSecret(xml: string, secrets: Secrets): boolean {
  if (secrets.isIn(xml)) return true;
  for (let from = 0, to; from < xml.length; from = to) {
    // No escaped value reaches across a "<".
    to = xml.indexOf("<", from + SLICE_LENGTH);
    if (to < 0) to = xml.length;
    const slice = xml.slice(from, to);
    if (slice.includes("&") && secrets.isIn(unescapeXml(slice))) return true;
  }
  return false;
}

function* valuesIn(xml: string): Generator<Value> {
  let at = 0;
  const next = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const found = pattern.exec(xml);
    at = found ? pattern.lastIndex : xml.length;
    return found;
  };
  for (let found; (found = next(OUTSIDE_TAG));) {
    const [, cdataStart, cdata, commentStart, comment, text] = found;
    const start = cdataStart ?? commentStart;
    if (start) yield { at: found.index + start.length, text: cdata ?? comment, escaped: false };
    else if (text) yield { at: found.index, text, escaped: true };
    else {
      for (let quoted; (quoted = next(INSIDE_TAG)) && quoted[0].length > 1;) {
        yield { at: quoted.index + 1, text: quoted[1] ?? quoted[2], escaped: true };
      }
    }
  }
}
