import type { Runner } from "../../api/runner.ts";
import { isTransient, waitAskedBy } from "../../platform/http/waiting.ts";
import { describe } from "./replies.ts";
import { TransientError } from "./retry_policy.ts";

/** What {@link sendRequest} takes. */
export interface RequestOptions {
  method?: string;
  headers?: Record<string, string>;
  /** A function is called anew after a redirect; give `content-length` with a stream. */
  body?: string | Uint8Array | (() => ReadableStream<Uint8Array>);
  /** The longest silence, while connecting, sending or receiving. Default: 60 s. */
  timeoutMs?: number;
}

/**
 * Sends one request, and follows redirects without handing credentials to another host. A status that invites another
 * try rejects with a {@link TransientError}; any other resolves. Read or cancel the body, to free the connection.
 */
export async function sendRequest(runner: Runner, url: string | URL, options: RequestOptions = {}): Promise<Response> {
  const { request } = await import("../../platform/http.ts");
  const reply = await request(url, { ...options, retries: 0, signal: runner.abortSignal });
  if (!isTransient(reply.status)) return reply;
  throw new TransientError(await describe(url, reply), { waitMs: waitAskedBy(reply.headers) });
}
