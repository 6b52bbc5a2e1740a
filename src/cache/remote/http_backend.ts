import { BuildError } from "../../platform/errors.ts";
import { request } from "../../platform/http.ts";
import type { HttpRequest } from "../../platform/http/message.ts";
import { type Backend, type Download, TooLargeError, type Upload } from "./backend.ts";

/** A bundle up to this size goes out in one piece, over the connection that is already open. */
const SMALL_BYTES = 256 * 1024;

const CHECK_CREDENTIALS = "Check BOZO_REMOTE_CACHE_TOKEN, and what it may do.";
const REMEDIES: Readonly<Record<number, string>> = {
  401: CHECK_CREDENTIALS,
  403: CHECK_CREDENTIALS,
  404: "Check the address.",
  405: "Let the server accept PUT.",
  413: "Raise the server's limit on the size of a request.",
  507: "Make room there.",
};

/** A server that takes GET, HEAD and PUT at `<url>/<key>`, or one that speaks Turborepo's protocol. */
export class HttpBackend implements Backend {
  readonly name: string;
  readonly #base: URL;
  readonly #token?: string;
  readonly #isTurbo: boolean;

  constructor(url: URL, { token, isTurbo }: { token?: string; isTurbo: boolean }) {
    this.name = url.origin + url.pathname.replace(/\/+$/, "");
    [this.#base, this.#token, this.#isTurbo] = [url, token, isTurbo];
  }

  async has(key: string, signal: AbortSignal): Promise<boolean> {
    const reply = await this.#send(key, { method: "HEAD", signal });
    return reply.status === 404 ? (await discard(reply), false) : (await requireSuccess(reply), true);
  }

  async get(key: string, signal: AbortSignal): Promise<Download | undefined> {
    const reply = await this.#send(key, { headers: { "accept-encoding": "identity" }, signal });
    if (reply.status === 200) {
      return { body: reply.body!, size: Number(reply.headers.get("content-length")) || undefined };
    }
    await (reply.status === 404 ? discard(reply) : requireSuccess(reply));
    return undefined;
  }

  async put(key: string, upload: Upload, signal: AbortSignal): Promise<void> {
    const body = upload.size <= SMALL_BYTES ? await new Response(upload.open()).bytes() : upload.open;
    const headers: Record<string, string> = {
      "content-type": "application/octet-stream",
      "content-length": String(upload.size),
      // A server that is set up for signatures serves only what came with a tag. Bozo's own signature is in the bundle.
      ...this.#isTurbo &&
        { "x-artifact-tag": upload.tag, "x-artifact-duration": String(Math.round(upload.durationMs)) },
    };
    await requireSuccess(await this.#send(key, { method: "PUT", headers, body, signal }));
  }

  #send(key: string, options: HttpRequest): Promise<Response> {
    const url = new URL(this.#base);
    url.pathname = `${url.pathname.replace(/\/+$/, "")}/${this.#isTurbo ? "v8/artifacts/" : ""}${key}`;
    // Self-hosted Turborepo servers refuse a request that names no team.
    const hasTeam = ["teamId", "slug", "team"].some((name) => url.searchParams.has(name));
    if (this.#isTurbo && !hasTeam) url.searchParams.set("slug", "bozo");
    const headers = { ...options.headers, ...this.#token && { authorization: `Bearer ${this.#token}` } };
    // One more attempt gets past an idle connection that the server has just closed.
    return request(url, { ...options, headers, retries: 1 });
  }
}

async function requireSuccess(reply: Response): Promise<void> {
  await discard(reply);
  if (reply.ok) return;
  const type = reply.status === 413 ? TooLargeError : BuildError;
  throw new type(`it answered ${`${reply.status} ${reply.statusText}`.trim()}`, { remedy: REMEDIES[reply.status] });
}

/** A short body is read to its end, which keeps the connection open for the next request. */
async function discard(reply: Response): Promise<void> {
  const length = Number(reply.headers.get("content-length") ?? Infinity);
  await (length <= 4096 ? reply.bytes() : reply.body?.cancel());
}
