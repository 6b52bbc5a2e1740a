/** A server that asks for a longer wait than this is not tried again. */
export const LONGEST_WAIT_MS = 5 * 60_000;

/** Whether the same request may well succeed a little later. */
export function isTransient(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 505);
}

/** The wait after a failed attempt, counted from 1. It varies, so that builds which failed together part ways. */
export function backOff(attempt: number): number {
  return Math.min(30_000, 500 * 2 ** (attempt - 1)) * (0.75 + Math.random() / 2);
}

/** The milliseconds that a reply's `Retry-After` asks for, as seconds or as a date. */
export function waitAskedBy(headers: Headers, now: number = Date.now()): number | undefined {
  const value = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const until = value.endsWith("GMT") ? Date.parse(value) : NaN;
  return Number.isNaN(until) ? undefined : Math.max(0, until - serverTime(headers, now));
}

/** The time on the server's own clock, which may differ from this machine's. */
export function serverTime(headers: Headers, now: number = Date.now()): number {
  return Date.parse(headers.get("date") ?? "") || now;
}

/** Waits, or rejects with the signal's reason. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  const { delay } = await import("@std/async");
  await delay(ms, { signal });
}
