// What GitHub answers, as far as bozo reads it. A proxy or a wrong address can answer anything, with any status.
import { isRecord } from "../../formats/json.ts";

export type Shape<T> = (value: unknown) => value is T;

export interface Repository {
  permissions?: { pull?: unknown; push?: unknown } | null;
}

export interface Release {
  id: number;
  tag_name?: unknown;
  body?: unknown;
  draft?: unknown;
  immutable?: unknown;
  upload_url?: string | null;
  assets?: Asset[] | null;
}

export interface Asset {
  id: number;
  name: string;
  label?: unknown;
  /** `uploaded`, unless the upload broke off. */
  state?: unknown;
  size?: unknown;
  digest?: string | null;
  browser_download_url?: string | null;
}

/** A reference or an annotated tag, with what it points at. */
export interface GitPointer {
  object: { type?: unknown; sha: string };
}

export function isRepository(value: unknown): value is Repository {
  return isRecord(value) && isRecord(value.permissions ?? {});
}

export function isRelease(value: unknown): value is Release {
  return isRecord(value) && typeof value.id === "number" && isTextIfAny(value.upload_url) &&
    listOf(isAsset)(value.assets ?? []);
}

export function isAsset(value: unknown): value is Asset {
  return isRecord(value) && typeof value.id === "number" && typeof value.name === "string" &&
    isTextIfAny(value.digest) && isTextIfAny(value.browser_download_url);
}

export function isGitPointer(value: unknown): value is GitPointer {
  return isRecord(value) && isRecord(value.object) && typeof value.object.sha === "string";
}

export function listOf<T>(isItem: Shape<T>): Shape<T[]> {
  return (value): value is T[] => Array.isArray(value) && value.every(isItem);
}

function isTextIfAny(value: unknown): boolean {
  return typeof (value ?? "") === "string";
}
