import { attempt, BuildError, messageOf } from "../errors.ts";
import { timeLimit } from "../timers.ts";
import { formatDuration } from "../units.ts";
import type { Message } from "./message.ts";
import { NetworkError } from "./network_error.ts";

/** A body in memory that is longer goes out in pieces of this size, so that a slow upload is not taken for silence. */
const PIECE = 256 * 1024;

const LONGEST_READ = 512 * 1024;

/** Sends one request and takes its reply, giving up whenever the other side is silent for `timeoutMs`. */
export async function exchange(message: Message, timeoutMs: number, stop?: AbortSignal): Promise<Response> {
  const { url, method, headers, body } = message;
  const watch = new SilenceWatch(url.host, timeoutMs, stop);
  if (typeof body !== "function" && (body?.length ?? 0) <= PIECE) {
    const init: RequestInit = { method, headers, body: body as BodyInit, redirect: "manual", signal: watch.signal };
    return watched(await watch.during(() => fetch(url, init)), url, watch);
  }
  const { upload } = await import("./upload.ts");
  if (body instanceof Uint8Array) headers.set("content-length", `${body.length}`);
  const pieces = piecesOf(typeof body === "function" ? body() : [body!], watch);
  return watched(await watch.during(() => upload(message, pieces, watch.signal)), url, watch);
}

async function* piecesOf(
  source: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  watch: SilenceWatch,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of source) {
    for (let start = 0; start < chunk.length; start += PIECE) {
      watch.noteProgress();
      yield chunk.subarray(start, start + PIECE);
    }
  }
}

/** The same reply with a body that fails when it stalls. The time that the caller takes between reads is its own. */
function watched(reply: Response, url: URL, watch: SilenceWatch): Response {
  if (!reply.body) return reply;
  const reader = readerOf(reply.body);
  const body = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const { done, value } = await watch.during(() => reader.read());
      if (done) controller.close();
      else controller.enqueue(value);
    },
    // A body that has failed already needs no cancelling.
    cancel: () => reader.cancel().catch(() => {}),
  }, { highWaterMark: 0 });
  return Object.defineProperty(new Response(body, reply), "url", { value: url.href });
}

/** Takes all that has arrived in one read, where the stream allows it. Its own reader gives 64 kB at a time. */
function readerOf(body: ReadableStream<Uint8Array>): Pick<ReadableStreamDefaultReader<Uint8Array>, "read" | "cancel"> {
  const reader = attempt(() => body.getReader({ mode: "byob" }));
  if (!reader) return body.getReader();
  let room = new ArrayBuffer(LONGEST_READ / 8);
  return {
    async read(): Promise<ReadableStreamReadResult<Uint8Array>> {
      const { done, value } = await reader.read(new Uint8Array(room));
      if (done) return { done, value: undefined };
      const isShort = value.length === value.buffer.byteLength && value.length < LONGEST_READ;
      room = isShort ? new ArrayBuffer(2 * value.length) : value.buffer;
      return { done, value: value.slice() };
    },
    cancel: () => reader.cancel(),
  };
}

/** Aborts its signal when a wait for the other side makes no progress. */
class SilenceWatch {
  readonly signal: AbortSignal;
  readonly #silence = new AbortController();
  readonly #host: string;
  readonly #timeoutMs: number;
  #timer?: Disposable;

  constructor(host: string, timeoutMs: number, stop?: AbortSignal) {
    this.#host = host;
    this.#timeoutMs = timeoutMs;
    this.signal = stop ? AbortSignal.any([stop, this.#silence.signal]) : this.#silence.signal;
  }

  async during<T>(wait: () => Promise<T>): Promise<T> {
    this.#arm();
    try {
      return await wait();
    } catch (error) {
      this.signal.throwIfAborted();
      if (error instanceof BuildError) throw error;
      throw new NetworkError(`The connection to ${this.#host} failed: ${reasonOf(error)}`);
    } finally {
      this.#timer?.[Symbol.dispose]();
      this.#timer = undefined;
    }
  }

  noteProgress(): void {
    if (this.#timer !== undefined) this.#arm();
  }

  #arm(): void {
    this.#timer?.[Symbol.dispose]();
    this.#timer = timeLimit(this.#timeoutMs, () => {
      this.#silence.abort(new NetworkError(`${this.#host} was silent for ${formatDuration(this.#timeoutMs)}`));
    });
  }
}

/** The innermost cause, without the address that the runtime quotes: a path or query may hold a secret. */
function reasonOf(error: unknown): string {
  if (error instanceof Error && error.cause !== undefined) return reasonOf(error.cause);
  if (error instanceof AggregateError && error.errors.length > 0) return reasonOf(error.errors[0]);
  return messageOf(error).replace(/^.*https?:\/\/\S+?( \(\S+\))?: /s, "").replace(/^client error \(\w+\): /, "");
}
