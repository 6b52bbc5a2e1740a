import { BuildError, ConfigurationError } from "../errors.ts";
import type { HttpRequest, Message } from "./message.ts";

export const REDIRECT_LIMIT = 10;

/** Services put keys in headers of their own, so what may go to another host is listed, and not what may not. */
const HARMLESS_HEADERS = ["accept", "accept-encoding", "content-length", "content-type", "range", "user-agent"];

/** A request as it first goes out. A name and password in the address become Basic authentication. */
export function firstMessage(address: string | URL, options: HttpRequest): Message {
  const url = URL.parse(address);
  if (!url || !isHttp(url)) {
    // The address is not quoted: a webhook's is a secret.
    throw new ConfigurationError("An address is not an HTTP URL", { remedy: 'Begin it with "https://" or "http://".' });
  }
  const headers = new Headers({ "user-agent": "bozo" });
  if (url.username || url.password) headers.set("authorization", basicAuthentication(url));
  url.username = url.password = "";
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) {
      throw new ConfigurationError(`A header for ${url.host} has a name that HTTP cannot carry`, {
        remedy: "Give the name alone, with no colon or blank, and the value apart from it.",
      });
    }
    if (/[^\t\x20-\x7e\x80-\xff]/.test(value.trim())) {
      throw new ConfigurationError(`The header "${name}" for ${url.host} holds a character that HTTP cannot carry`, {
        remedy: "If it is a key or token, check that it was copied whole, on one line.",
      });
    }
    headers.set(name, value.trim());
  }
  const body = typeof options.body === "string" ? new TextEncoder().encode(options.body) : options.body;
  return { url, method: options.method?.toUpperCase() ?? "GET", headers, body };
}

/** The request to send after a redirect. An upload stays an upload: as a GET it would succeed and store nothing. */
export function redirected(message: Message, status: number, location: string): Message {
  const from = message.url;
  const url = URL.parse(location, from);
  if (!url || !isHttp(url) || (from.protocol === "https:" && url.protocol !== "https:")) {
    const problem = url && isHttp(url) ? "is not encrypted" : "is not an HTTP URL";
    throw new BuildError(`${from.host} redirected the request to an address that ${problem}`, {
      remedy: "Check the address, or tell the server's owner.",
    });
  }
  const upgraded = url.hostname === from.hostname && url.protocol === "https:" && !url.port && !from.port;
  const trusted = url.origin === from.origin || upgraded;
  const headers = new Headers([...message.headers].filter(([name]) => trusted || HARMLESS_HEADERS.includes(name)));
  if (status !== 303 || message.method === "HEAD") return { ...message, url, headers };
  headers.delete("content-length");
  headers.delete("content-type");
  return { url, method: "GET", headers };
}

function isHttp(url: URL): boolean {
  return url.protocol === "https:" || url.protocol === "http:";
}

function basicAuthentication({ username, password }: URL): string {
  // URL has percent-encoded all that is not ASCII, so each character here stands for one byte.
  const bytes = `${username}:${password}`.replace(
    /%([0-9a-f]{2})/gi,
    (_, hex) => String.fromCharCode(parseInt(hex, 16)),
  );
  return `Basic ${btoa(bytes)}`;
}
