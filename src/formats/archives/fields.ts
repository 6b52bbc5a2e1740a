/** A number in a header, after its width in bytes. */
export type Field = readonly [width: 2 | 4 | 8, value: number];

/** Numbers, least significant byte first. One that is too large for its field wraps. */
export function encodeFields(fields: readonly Field[]): Uint8Array {
  const bytes: number[] = [];
  for (const [width, value] of fields) {
    for (let i = 0, rest = value; i < width; i++, rest = Math.floor(rest / 256)) bytes.push(rest % 256);
  }
  return Uint8Array.from(bytes);
}
