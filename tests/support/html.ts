const NAMED = { amp: "&", lt: "<", gt: ">", quot: '"' };

/** What escaped HTML shows. The standard library's `unescape` makes two passes, and so reads `&amp;#65;` as `A`. */
export function shownBy(html: string): string {
  return html.replace(/&(amp|lt|gt|quot);|&#(\d+);/g, (_, name, code) => NAMED[name] ?? String.fromCodePoint(code));
}
