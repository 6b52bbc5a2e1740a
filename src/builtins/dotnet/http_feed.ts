import type { Runner } from "../../api/runner.ts";
import { isRecord } from "../../formats/json.ts";
import { childOf, parseXml } from "../../formats/xml.ts";
import {
  DuplicateError,
  responseError,
  sendRequest,
  servesPackage,
  uploadWithReceipt,
} from "../../kit/building_blocks.ts";
import { describe, jsonIn, UPLOAD_TIMEOUT_MS, withholds } from "../../kit/publishing/replies.ts";
import { BuildError } from "../../platform/errors.ts";
import { readReply } from "../../platform/http.ts";
import type { HttpRequest } from "../../platform/http/message.ts";
import type { Feed, NugetPackage } from "./nuget_package.ts";

export const KEY_REMEDY =
  'Set NUGET_API_KEY, or call apiKey(bozo.secret("NAME")), with a key that may push the package.';

const LOGIN_REMEDY = 'Check server(). If the feed is private, call login("name", bozo.secret("NAME")).';

export interface FeedAccess {
  url: string;
  apiKey: string;
  login?: { user: string; password: string };
}

interface Endpoints {
  push: string;
  /** Version 3 has the packages at known addresses; version 2 must be asked for each. */
  packages?: string;
  query?: string;
}

/** A NuGet server that speaks version 3 or version 2 of the protocol. */
export class HttpFeed implements Feed {
  readonly #runner: Runner;
  readonly #access: FeedAccess;
  #endpoints?: Endpoints;

  constructor(runner: Runner, access: FeedAccess) {
    this.#runner = runner;
    this.#access = access;
  }

  async look(nupkg: NugetPackage): Promise<"nothing" | "same" | "other"> {
    const address = await this.#addressOf(nupkg);
    const reply = address && await this.#lookUp(address);
    if (!reply) return "nothing";
    return await servesPackage(reply, nupkg.path) ? "same" : "other";
  }

  push({ path }: NugetPackage): Promise<"present" | void> {
    return uploadWithReceipt(this.#runner, { path, target: this.#access.url }, () => this.#upload(path));
  }

  async #upload(path: string): Promise<void> {
    const { push } = await this.#discover();
    const form = formWith(path);
    // Feeds that go by the login alone still want some key.
    const headers = {
      ...form.headers,
      "x-nuget-apikey": this.#access.apiKey || "none",
      "x-nuget-protocol-version": "4.1.0",
    };
    const reply = await this.#ask(push, { method: "PUT", headers, body: form.body, timeoutMs: UPLOAD_TIMEOUT_MS });
    if (reply.ok) return await reply.body?.cancel();
    if (reply.status === 409) throw new DuplicateError(await describe(push, reply));
    const denied = reply.status === 401 || reply.status === 403;
    throw await responseError(push, reply, denied ? KEY_REMEDY : "Check the package, and the feed's limit on size.");
  }

  async #addressOf({ id, version }: NugetPackage): Promise<string | undefined> {
    const { packages, query } = await this.#discover();
    const [lowId, lowVersion] = [id, version].map((part) => encodeURIComponent(part.toLowerCase()));
    if (packages) return `${packages.replace(/\/+$/, "")}/${lowId}/${lowVersion}/${lowId}.${lowVersion}.nupkg`;
    const url = `${query}/Packages(Id='${encodeURIComponent(id)}',Version='${version}')`;
    const reply = query && await this.#lookUp(url);
    const text = reply ? await readReply(reply) : "";
    if (!text.trimStart().startsWith("<")) return undefined;
    const root = parseXml(text, url);
    const source = childOf(childOf(root, "entry") ?? root, "content")?.attributes.src;
    return source && URL.parse(source, url)?.href;
  }

  async #discover(): Promise<Endpoints> {
    const { url } = this.#access;
    return this.#endpoints ??= new URL(url).pathname.endsWith(".json") ? await this.#readIndex(url) : version2(url);
  }

  async #readIndex(url: string): Promise<Endpoints> {
    const reply = await this.#get(url);
    if (!reply.ok) throw await responseError(url, reply, LOGIN_REMEDY);
    const index = jsonIn(await readReply(reply));
    const resources = isRecord(index) && Array.isArray(index.resources) ? index.resources.filter(isRecord) : [];
    const [push, packages] = ["PackagePublish/2.0.0", "PackageBaseAddress/3.0.0"].map((type) => {
      const id = resources.find((resource) => [resource["@type"]].flat().includes(type))?.["@id"];
      return typeof id === "string" ? URL.parse(id, url)?.href : undefined;
    });
    if (!push) {
      throw new BuildError(`${url} is not the index of a NuGet feed that takes packages`, {
        remedy: "Check server().",
      });
    }
    if (url.startsWith("https:") && !push.startsWith("https:")) {
      throw new BuildError(`${url} would have the key sent unencrypted, to ${push}`, {
        remedy: "Have the feed's owner correct its public address.",
      });
    }
    return { push, packages };
  }

  /** The reply, or `undefined` if the feed has no such thing or does not tell. A duplicate then shows at the push. */
  async #lookUp(url: string): Promise<Response | undefined> {
    const reply = await this.#get(url);
    const isWrongLogin = reply.status === 401 && this.#access.login;
    if (reply.status === 404 || (withholds(reply) && !isWrongLogin)) return void await reply.body?.cancel();
    if (reply.ok) return reply;
    throw await responseError(url, reply, LOGIN_REMEDY);
  }

  /** Some feeds want the key for reading too. */
  async #get(url: string): Promise<Response> {
    const { apiKey } = this.#access;
    const reply = await this.#ask(url);
    if (![401, 403].includes(reply.status) || !apiKey || !this.#isOwn(url)) return reply;
    await reply.body?.cancel();
    return await this.#ask(url, { headers: { "x-nuget-apikey": apiKey } });
  }

  #isOwn(url: string): boolean {
    return new URL(url).origin === new URL(this.#access.url).origin;
  }

  #ask(url: string, options: HttpRequest = {}): Promise<Response> {
    const { login } = this.#access;
    if (!login || !this.#isOwn(url)) return sendRequest(this.#runner, url, options);
    const basic = new TextEncoder().encode(`${login.user}:${login.password}`).toBase64();
    this.#runner.buildConfiguration.mask(basic);
    return sendRequest(this.#runner, url, {
      ...options,
      headers: { ...options.headers, authorization: `Basic ${basic}` },
    });
  }
}

/** As NuGet has it: an address with no path gets the usual one, and any other takes packages as it is. */
function version2(url: string): Endpoints {
  const push = new URL(url).pathname === "/" ? `${url}/api/v2/package` : url;
  return { push, query: push.replace(/\/package$/i, "") };
}

/** A multipart form around one file, which is read as it goes out. */
function formWith(path: string): Pick<HttpRequest, "headers" | "body"> {
  const boundary = crypto.randomUUID();
  const [head, tail] = [
    `--${boundary}\r\nContent-Disposition: form-data; name="package"; filename="package.nupkg"\r\n` +
    "Content-Type: application/octet-stream\r\n\r\n",
    `\r\n--${boundary}--\r\n`,
  ].map((text) => new TextEncoder().encode(text));
  async function* parts(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* Deno.openSync(path).readable;
    yield tail;
  }
  const length = head.length + Deno.statSync(path).size + tail.length;
  return {
    headers: { "content-type": `multipart/form-data; boundary=${boundary}`, "content-length": `${length}` },
    body: () => ReadableStream.from(parts()),
  };
}
