import { ConfigurationError } from "./errors.ts";

/** A time for people: `85 ms`, `1.2 s`, `3 min 5 s`. */
export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** A number with its noun: `1 file`, `2 files`. */
export function plural(count: number, noun: string, nouns: string = noun + "s"): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}

/** The first few of a list, and how many more there are. */
export function abridge(items: readonly string[], limit: number = 3): string {
  const shown = items.slice(0, limit).join(", ");
  return items.length > limit ? `${shown} and ${items.length - limit} more` : shown;
}

/** At most `length` UTF-16 units of a text, with a mark where it was cut. */
export function shorten(text: string, length: number): string {
  return text.length <= length ? text : text.slice(0, length - 1).replace(/\p{Cs}$/u, "") + "…";
}

/** The bytes in a size such as `500 MB` or `2GiB`. `place` names the setting in the error. */
export function parseSize(size: string | number, place: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b?$/i.exec(String(size).trim());
  if (!match) {
    throw new ConfigurationError(`"${size}" is not a size`, { place, remedy: 'Write it like "500 MB" or "10 GB".' });
  }
  const power = match[2] ? "kmgt".indexOf(match[2].toLowerCase()) + 1 : 0;
  return Math.round(Number(match[1]) * (match[3] ? 1024 : 1000) ** power);
}
