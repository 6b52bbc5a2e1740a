import { BuildError } from "../../platform/errors.ts";

/** A place that keeps bundles by key. Each method rejects if the place cannot be used. */
export interface Backend {
  /** The place as messages name it, without credentials. */
  readonly name: string;
  has(key: string, signal: AbortSignal): Promise<boolean>;
  get(key: string, signal: AbortSignal): Promise<Download | undefined>;
  put(key: string, upload: Upload, signal: AbortSignal): Promise<void>;
}

export interface Download {
  body: ReadableStream<Uint8Array>;
  /** Not every server tells. */
  size?: number;
}

export interface Upload {
  size: number;
  /** A short text that stands for the content. */
  tag: string;
  /** How long the run took that this result spares. */
  durationMs: number;
  /** Reads it from the start. */
  open(): ReadableStream<Uint8Array>;
}

/** One result cannot be shared because of its size. Others still can. */
export class TooLargeError extends BuildError {
  override name = "TooLargeError";
}
