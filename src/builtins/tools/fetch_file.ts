import type { Runner } from "../../api/runner.ts";
import { BuildError } from "../../platform/errors.ts";
import { request } from "../../platform/http.ts";
import { NetworkError } from "../../platform/http/network_error.ts";
import { backOff, pause } from "../../platform/http/waiting.ts";
import { writeAll } from "../../platform/stdio.ts";
import { nameInUrl, shownUrl, type Source } from "./sources.ts";

const MAX_BYTES = 8e9;
const ATTEMPTS = 3;

/** Saves what a URL serves. `request` retries until a reply begins; this starts again if the reply breaks off. */
export async function fetchFile(runner: Runner, source: Source, path: string): Promise<void> {
  const signal = runner.abortSignal;
  // Otherwise a server may label a .tar.gz as compressed for transport, and it would arrive as a .tar.
  const headers = { "accept-encoding": "identity", ...source.headers };
  for (let attempt = 1;; attempt++) {
    const reply = await request(source.url, { headers, signal, onRetry: (message) => runner.logWarn(message) });
    try {
      return await save(runner, { reply, url: source.url }, path);
    } catch (error) {
      if (!(error instanceof NetworkError) || attempt === ATTEMPTS) throw error;
      runner.logWarn(`${error.message}; starting again`);
      await pause(backOff(attempt), signal);
    }
  }
}

async function save(runner: Runner, { reply, url }: { reply: Response; url: URL }, path: string): Promise<void> {
  const total = Number(reply.headers.get("content-length")) || undefined;
  const tooLarge = (): BuildError =>
    new BuildError(`${shownUrl(url)} is larger than the limit of ${MAX_BYTES} bytes`, { remedy: "Check the address." });
  if (reply.status !== 200 || (total ?? 0) > MAX_BYTES) {
    await reply.body?.cancel();
    if (reply.status === 200) throw tooLarge();
    throw new BuildError(`Cannot download ${shownUrl(url)}: the server answered ${reply.status}`, {
      remedy: [401, 403].includes(reply.status)
        ? "Give the credentials that it wants: url(…, { sha256, headers: { authorization: … } })."
        : "Check the address, and that the server is up.",
    });
  }
  using file = Deno.createSync(path);
  const what = `downloading ${nameInUrl(url)}`;
  let done = 0;
  for await (const chunk of reply.body ?? []) {
    if ((done += chunk.length) > MAX_BYTES) throw tooLarge();
    writeAll(file, chunk);
    runner.reportProgress({ what, done, total, unit: "bytes" });
  }
}
