const encoder = new TextEncoder();
let buffer: Uint8Array | undefined;

/** Whether any of the files, of whatever size, holds one of the texts in UTF-8 or UTF-16. */
export function filesHold(paths: Iterable<string>, texts: readonly string[]): boolean {
  const needles = [...new Set(texts)].filter(Boolean).flatMap((text) => [encoder.encode(text), utf16Of(text)]);
  for (const path of paths) if (fileHolds(path, needles)) return true;
  return false;
}

function fileHolds(path: string, needles: readonly Uint8Array[]): boolean {
  const window = buffer ??= new Uint8Array(1024 * 1024);
  const overlap = Math.max(...needles.map(({ length }) => length));
  using file = Deno.openSync(path);
  for (let kept = 0, count; (count = file.readSync(window.subarray(kept)));) {
    const bytes = window.subarray(0, kept + count);
    if (needles.some((needle) => includes(bytes, needle))) return true;
    kept = Math.min(overlap, bytes.length);
    window.copyWithin(0, bytes.length - kept, bytes.length);
  }
  return false;
}

function includes(bytes: Uint8Array, needle: Uint8Array): boolean {
  for (let at = bytes.indexOf(needle[0]); at >= 0; at = bytes.indexOf(needle[0], at + 1)) {
    let length = 1;
    while (length < needle.length && bytes[at + length] === needle[length]) length++;
    if (length === needle.length) return true;
  }
  return false;
}

function utf16Of(text: string): Uint8Array {
  return new Uint8Array(Uint16Array.from(text.split(""), (unit) => unit.charCodeAt(0)).buffer);
}
