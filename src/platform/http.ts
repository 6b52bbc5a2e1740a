import { BuildError } from "./errors.ts";
import { exchange } from "./http/exchange.ts";
import type { HttpRequest, Message } from "./http/message.ts";
import { NetworkError } from "./http/network_error.ts";
import { firstMessage, REDIRECT_LIMIT, redirected } from "./http/redirects.ts";
import { backOff, isTransient, LONGEST_WAIT_MS, pause, waitAskedBy } from "./http/waiting.ts";
import { formatDuration } from "./units.ts";

const REPLY_LIMIT = 32 * 1024 * 1024;

/**
 * Sends a request, and resolves to the last reply, whatever its status. Redirects are followed, and credentials are
 * not sent on to another host. Rejects with a `BuildError` that names the host if there is no reply; reading the
 * reply's body rejects likewise if it stalls or breaks off. Read or cancel that body, to free the connection.
 */
export async function request(url: string | URL, options: HttpRequest = {}): Promise<Response> {
  const { retries = 3, signal, onRetry } = options;
  const message = firstMessage(url, options);
  for (let attempt = 1;; attempt++) {
    let fault: string;
    let waitMs = backOff(attempt);
    try {
      const reply = await follow(message, options);
      waitMs = Math.max(waitMs, waitAskedBy(reply.headers) ?? 0);
      if (attempt > retries || !isTransient(reply.status) || waitMs > LONGEST_WAIT_MS) return reply;
      await reply.body?.cancel();
      fault = `${message.url.host} answered ${reply.status}`;
    } catch (error) {
      if (attempt > retries || !(error instanceof NetworkError && error.isTransient)) throw error;
      fault = error.message;
    }
    onRetry?.(`${fault}; trying again in ${formatDuration(waitMs)} (attempt ${attempt + 1} of ${retries + 1})`);
    await pause(waitMs, signal);
  }
}

async function follow(first: Message, { timeoutMs = 60_000, signal }: HttpRequest): Promise<Response> {
  let message = first;
  for (let redirects = 0; redirects <= REDIRECT_LIMIT; redirects++) {
    const reply = await exchange(message, timeoutMs, signal);
    const location = reply.headers.get("location");
    if (location === null || ![301, 302, 303, 307, 308].includes(reply.status)) return reply;
    await reply.body?.cancel();
    message = redirected(message, reply.status, location);
  }
  throw new BuildError(`${first.url.host} redirected the request more than ${REDIRECT_LIMIT} times`, {
    remedy: "Check the address, and whether the server wants a login.",
  });
}

/** A reply's text. One longer than `limit` bytes is refused with a `BuildError`. */
export async function readReply(response: Response, limit: number = REPLY_LIMIT): Promise<string> {
  const decoder = new TextDecoder();
  let text = "", length = 0;
  for await (const chunk of response.body ?? []) {
    if ((length += chunk.length) > limit) {
      const host = URL.parse(response.url)?.host ?? "the server";
      throw new BuildError(`The reply of ${host} is longer than the limit of ${limit} bytes`, {
        remedy: "Check that the address is the right one.",
      });
    }
    text += decoder.decode(chunk, { stream: true });
  }
  return text + decoder.decode();
}
