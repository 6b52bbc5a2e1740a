/** The paths in a git index, in its order, which is that of their bytes. */
export interface IndexNames {
  length: number;
  at(position: number): Uint8Array;
  /** Below 0 if the name at a position comes before the given one. */
  compareAt(position: number, name: Uint8Array): number;
}

/** Any names, put in an index's order. */
export function sortedNames(names: readonly Uint8Array[]): IndexNames {
  const sorted = names.toSorted((a, b) => compare(a, 0, a.length, b));
  return {
    length: sorted.length,
    at: (i) => sorted[i],
    compareAt: (i, name) => compare(sorted[i], 0, sorted[i].length, name),
  };
}

/**
 * Reads the names in an ordinary SHA-1 index of version 2 or 3, which is quicker than starting git and works without
 * it. `undefined` for any other kind (version 4, split, SHA-256, damaged), about which git must be asked.
 */
export function parseGitIndex(bytes: Uint8Array): IndexNames | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length - 20;
  if (end < 12 || view.getUint32(0) !== 0x44495243 || ![2, 3].includes(view.getUint32(4))) return undefined;
  const length = view.getUint32(8);
  if (length > end / 62) return undefined;
  const bounds = new Uint32Array(2 * length);
  let offset = 12;
  for (let i = 0; i < length; i++) {
    if (offset + 64 > end) return undefined;
    const flags = view.getUint16(offset + 60);
    const start = offset + (flags & 0x4000 ? 64 : 62);
    const stop = (flags & 0xfff) < 0xfff ? start + (flags & 0xfff) : bytes.indexOf(0, start);
    if (stop <= start || bytes[stop] !== 0) return undefined;
    bounds[2 * i] = start;
    bounds[2 * i + 1] = stop;
    offset += (stop - offset + 8) & ~7;
  }
  for (; offset + 8 <= end; offset += 8 + view.getUint32(offset + 4)) {
    // An extension with a lower-case name changes what the entries mean.
    if (bytes[offset] < 0x41 || bytes[offset] > 0x5a) return undefined;
  }
  if (offset !== end) return undefined;
  return {
    length,
    at: (i) => bytes.subarray(bounds[2 * i], bounds[2 * i + 1]),
    compareAt: (i, name) => compare(bytes, bounds[2 * i], bounds[2 * i + 1], name),
  };
}

function compare(bytes: Uint8Array, from: number, to: number, name: Uint8Array): number {
  const shared = Math.min(to - from, name.length);
  for (let i = 0; i < shared; i++) if (bytes[from + i] !== name[i]) return bytes[from + i] - name[i];
  return to - from - name.length;
}
