import { join } from "@std/path";
import { isRecord } from "../../formats/json.ts";
import { BuildError } from "../../platform/errors.ts";
import { withScratch } from "../../platform/with_scratch.ts";

/** A server may check or scan a package before it answers. */
export const UPLOAD_TIMEOUT_MS = 300_000;

/** No package or asset that is fetched for comparison is larger. */
const DOWNLOAD_LIMIT = 2 ** 31;

/** Who answered what, in one line. Of the address only the host is named: the rest may be a secret. */
export async function describe(url: string | URL, reply: Response): Promise<string> {
  const { readReply } = await import("../../platform/http.ts");
  const text = await readReply(reply, 1024 * 1024).catch(() => "");
  const words = gistOf(text) || reply.statusText;
  return `${new URL(url).host} answered ${reply.status}${words && `: ${excerpt(words)}`}`;
}

/** The error for a response that another try would not change. It quotes the server, and of the address only the host. */
export async function responseError(url: string | URL, reply: Response, remedy: string): Promise<BuildError> {
  return new BuildError(await describe(url, reply), { remedy });
}

/** The start of what a server or tool said, on one line. */
export function excerpt(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, " ").trim();
  return line.length > 400 ? `${line.slice(0, 400).replace(/\S+$/, "")}…` : line;
}

/** The message in a body: the words of a JSON error or of plain text, and nothing of a web page. */
export function gistOf(text: string): string {
  const body = jsonIn(text);
  if (!isRecord(body)) return text.trimStart().startsWith("<") ? "" : text.trim();
  const details = [body.errors ?? []].flat().map((error) =>
    isRecord(error) ? error.message ?? textsAmong([error.field, error.code]).join(" ") : error
  );
  return textsAmong([body.message ?? body.error, ...details]).join(": ");
}

function textsAmong(values: readonly unknown[]): string[] {
  return values.filter((value) => typeof value === "string");
}

/** The value of JSON text; `undefined` if it is none. */
export function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Whether a server, asked for a package, declines to say if it has one: it only takes uploads, wants another key for
 * reading, or shows a page in its place.
 */
export function withholds({ ok, status, headers }: Response): boolean {
  return ok ? /^text\/html/i.test(headers.get("content-type") ?? "") : [400, 401, 403, 405, 501].includes(status);
}

/** Runs `work` on a temporary file that holds a reply's body. */
export function withDownload<T>(reply: Response, work: (path: string) => Promise<T>): Promise<T> {
  let length = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller): void {
      if ((length += chunk.length) <= DOWNLOAD_LIMIT) return controller.enqueue(chunk);
      throw new BuildError(`The file at ${new URL(reply.url).host} is past the limit of 2 GiB for a comparison`, {
        remedy: "Check that the address is the right one.",
      });
    },
  });
  return withScratch(async (folder) => {
    const path = join(folder, "download");
    await Deno.writeFile(path, reply.body?.pipeThrough(limit) ?? new Uint8Array());
    return await work(path);
  });
}
