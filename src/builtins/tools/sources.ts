import { ConfigurationError } from "../../platform/errors.ts";

type Os = "linux" | "darwin" | "windows" | "freebsd";
type Arch = "x86_64" | "aarch64";

/** What `url()` takes after the address. */
export interface UrlOptions {
  /** The file's checksum, as 64 hex digits. */
  sha256: string;
  /** The system that the file is for, with or without its architecture. Default: any. */
  system?: Os | `${Os}-${Arch}`;
  /** For a server that wants credentials. */
  headers?: Record<string, string>;
}

/** One file that a tool can come from. */
export interface Source extends UrlOptions {
  url: URL;
}

const SYSTEMS = ["linux", "darwin", "windows", "freebsd"].flatMap((os) => [os, `${os}-x86_64`, `${os}-aarch64`]);

/** Checks the arguments of `url()`. Build files are not type-checked when they run. */
export function sourceOf(address: string, options: UrlOptions): Source {
  const url = URL.parse(address);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new ConfigurationError(`url() was given "${url ? shownUrl(url) : address}", which is not an HTTP address`, {
      remedy: 'Start it with "https://". Tools in a folder are copied from bozo.buildToolsLocation("…").',
    });
  }
  const sha256 = checksumOf(options?.sha256, shownUrl(url), 'url("…", { sha256: "…" })');
  if (options.system !== undefined && !SYSTEMS.includes(options.system)) {
    throw new ConfigurationError(`"${options.system}" is not a system`, {
      remedy: `Choose from: ${SYSTEMS.join(", ")}.`,
    });
  }
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    if (typeof value === "string") continue;
    throw new ConfigurationError(`The header "${name}" for ${shownUrl(url)} has no text for its value`, {
      remedy: 'If it comes from a variable, set that, and read it with bozo.secret("NAME").',
    });
  }
  return { ...options, url, sha256 };
}

/** A SHA-256 in lower case. `usage` shows how to give one. */
export function checksumOf(value: unknown, subject: string, usage: string): string {
  const digits = typeof value === "string" ? value.trim().toLowerCase().replace(/^sha256[:-]/, "") : "";
  if (/^[\da-f]{64}$/.test(digits)) return digits;
  const problem = value === undefined ? `${subject} has no SHA-256` : `"${value}" is not a SHA-256, for ${subject}`;
  throw new ConfigurationError(problem, { remedy: `Give the 64 hex digits that its publisher states: ${usage}.` });
}

/** The source that fits a system best: for its architecture, else for the system, else for any. */
export function sourceFor(sources: readonly Source[], { os, arch }: { os: string; arch: string }): Source {
  for (const system of [`${os}-${arch}`, os, undefined]) {
    const source = sources.findLast((source) => source.system === system);
    if (source) return source;
  }
  const known = sources.length > 0 ? `, only for ${sources.map(({ system }) => system).join(", ")}` : "";
  throw new ConfigurationError(`The tool has no URL for ${os}-${arch}${known}`, {
    remedy: `Add one: url("https://…", { sha256: "…", system: "${os}-${arch}" }).`,
  });
}

/** A URL less its credentials and query, which may be secret. */
export function shownUrl({ protocol, host, pathname }: URL): string {
  return `${protocol}//${host}${pathname}`;
}

/** The last step of a URL's path, as a file's name. */
export function nameInUrl({ pathname }: URL): string {
  // Unlike decodeURIComponent, this takes a stray % as it is.
  const name = new URLSearchParams(`n=${pathname.replace(/.*\//, "").replace(/[+&]/g, encodeURIComponent)}`).get("n")!;
  return name.replace(/[\\/:*?"<>|\p{Cc}]/gu, "-") || "download";
}
