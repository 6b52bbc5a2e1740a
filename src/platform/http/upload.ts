import http from "node:http";
import https from "node:https";
import { Readable } from "node:stream";
import { getCACertificates } from "node:tls";
import { attempt } from "../errors.ts";
import type { Message } from "./message.ts";

const PROXY_VARIABLES = ["HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY"].flatMap((name) => [name, name.toLowerCase()]);

/**
 * Sends a body in pieces. `fetch` drops the `Content-Length` of a stream, and GitHub, S3 and cache servers refuse an
 * upload that has none.
 */
export function upload(message: Message, pieces: AsyncIterable<Uint8Array>, signal: AbortSignal): Promise<Response> {
  const { url, method, headers } = message;
  const client = url.protocol === "https:" ? https : http;
  // The proxies are the process's own, as they are for `fetch`.
  const proxyEnv = Object.fromEntries(PROXY_VARIABLES.map((name) => [name, Deno.env.get(name)]));
  const agent = new client.Agent({ proxyEnv, ca: client === https ? authorities() : undefined } as http.AgentOptions);
  return new Promise((resolve, reject) => {
    const source = Readable.from(pieces, { objectMode: false });
    const sending = client.request(url, { method, headers: Object.fromEntries(headers), agent, signal }, (reply) => {
      // A refusal can come before the whole body has gone.
      reply.on("close", () => sending.destroy());
      try {
        resolve(toResponse(reply));
      } catch (error) {
        sending.destroy(error as Error);
      }
    });
    source.on("error", (error) => sending.destroy(error));
    sending.on("error", reject).on("close", () => source.destroy());
    source.pipe(sending);
  });
}

/** `fetch` also trusts the authority in `DENO_CERT`, which `node:https` does not know of. */
function authorities(): string[] | undefined {
  const file = Deno.env.get("DENO_CERT");
  const own = file && attempt(() => Deno.readTextFileSync(file));
  return own ? [...getCACertificates(), own] : undefined;
}

function toResponse(reply: http.IncomingMessage): Response {
  const headers = Object.entries(reply.headers).map(([name, value]) => [name, `${value}`]);
  const init = { status: reply.statusCode, headers };
  if (![204, 205, 304].includes(reply.statusCode!)) return new Response(ReadableStream.from<Uint8Array>(reply), init);
  reply.resume();
  return new Response(null, init);
}
