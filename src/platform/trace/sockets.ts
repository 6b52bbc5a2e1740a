/**
 * Tells whether traced processes talked to anything but each other. A client may call before its server listens, so
 * each address that was called is judged at the end, by whether a traced process ever had it.
 */

import { attempt } from "../errors.ts";
import { ECONNREFUSED } from "./kernel/libc.ts";
import { attributeOf, type Call, decodeName, targetOf } from "./kernel/ptrace.ts";
import type { Syscall } from "./kernel/syscalls.ts";
import type { Entry } from "./paths.ts";
import type { Recorder } from "./recorder.ts";

/** Hears each start and end of its thread's calls, for as long as it returns `true`. */
export type Follower = (call: Call) => boolean;

type Resolve = (path: string, follow: boolean) => Entry | undefined;

type Address =
  | { type: "file" | "abstract" | "other"; name: string }
  /** An IPv4 host is dotted, however it was given. */
  | { type: "internet"; name: string; host: string; port: number };

const AF_UNSPEC = 0, AF_UNIX = 1, AF_INET = 2, AF_INET6 = 10, AF_NETLINK = 16, AF_ALG = 38, LISTENING = "0A";

/** The C library asks these about users and groups, and logs to them. */
const SYSTEM_SERVICE =
  /^(\/var)?\/run\/(nscd\/|nslcd\/|systemd\/(userdb|journal)\/)|^\/var\/lib\/sss\/pipes\/|^\/dev\/log$/;

const LOOPBACK = /^(127\.|0\.0\.0\.0$|\[::1?\]$)/, ANY_HOST = ["0.0.0.0", "[::]"];

/** Calls on a socket that send nothing. */
const SILENT: (Syscall | undefined)[] = ["getsockname", "getpeername", "getsockopt", "setsockopt"];

/** How many starts and ends of calls a thread is followed for, to see it close a datagram socket unused. */
const MOST_STEPS = 64;

export class Sockets {
  readonly #recorder: Recorder;
  /** By a key that tells sockets apart, the address for a message. */
  readonly #called = new Map<string, string>();
  readonly #own = new Set<string>();
  /** As /proc names them. */
  readonly #ownSockets = new Set<string | undefined>();
  /** Hosts and ports that need no further look. */
  readonly #settled = new Set<string>();

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
  }

  bind(call: Call, resolve: Resolve): Follower | undefined {
    const address = parseAddress(call.struct(1, Math.min(call.int(2) >>> 0, 128)));
    if (address?.type === "internet") return protocolOf(call) === "udp" ? this.listen(call) : undefined;
    if (address?.type === "abstract") return onSuccess(() => this.#own.add(address.name));
    const entry = address?.type === "file" ? resolve(address.name, false) : undefined;
    if (!entry) return undefined;
    this.#recorder.create(entry);
    return onSuccess(() => this.#own.add(fileKey(entry)).add(entry.access.path));
  }

  listen(call: Call): Follower | undefined {
    const protocol = protocolOf(call), socket = targetOf(call.tid, call.int(0));
    if (!protocol) return undefined;
    this.#ownSockets.add(socket);
    // The kernel may choose the port, and shows it only afterwards.
    return onSuccess(() => {
      const own = serversOf(call.tid, protocol).find((server) => server.socket === socket);
      if (own) this.#own.add(`${protocol} ${own.port}`), this.#settled.add(`${protocol} ${own.host}:${own.port}`);
    });
  }

  connect(call: Call, resolve: Resolve): Follower | undefined {
    const address = parseAddress(call.struct(1, Math.min(call.int(2) >>> 0, 128)));
    if (address?.type !== "internet" || protocolOf(call) !== "udp") return this.#reach(call, address, resolve);
    // This sends nothing. Resolvers sort addresses by the route that it picks, and then close the socket.
    const descriptor = call.int(0), pending = `${call.tid} ${descriptor} ${address.name}`;
    let steps = 0;
    this.#called.set(pending, address.name);
    return (next) => {
      const usesSocket = !next.hasReturned && next.int(0) === descriptor && !SILENT.includes(next.name);
      if (!usesSocket && ++steps < MOST_STEPS) return true;
      this.#called.delete(pending);
      if (!usesSocket || next.name !== "close" && next.name !== "connect") this.#reachHost(next.tid, "udp", address);
      return false;
    };
  }

  sendTo(call: Call, resolve: Resolve): Follower | undefined {
    return this.#reach(call, parseAddress(call.struct(4, Math.min(call.int(5) >>> 0, 128))), resolve);
  }

  sendMessages(call: Call, count: number, resolve: Resolve): void {
    // Each `struct mmsghdr` has 64 bytes, and starts with the pointer to an address and its size.
    const headers = call.struct(1, 64 * (Math.max(1, Math.min(count, 64)) - 1) + 12);
    const words = new Uint32Array(headers?.buffer.slice(0, headers.byteLength) ?? new ArrayBuffer(0));
    for (let at = 0; at < words.length; at += 16) {
      const [low, high, size] = words.subarray(at);
      if (low || high) this.#reach(call, parseAddress(call.structAt(low, high, Math.min(size, 128))), resolve);
    }
  }

  /** Adds a gap for each address that no traced process had. */
  judge(): void {
    for (const [key, address] of this.#called) {
      if (!this.#own.has(key)) this.#recorder.gap({ kind: "connection", address });
    }
  }

  #reach(call: Call, address: Address | undefined, resolve: Resolve): Follower | undefined {
    if (!address) return undefined;
    if (address.type === "internet") return void this.#reachHost(call.tid, protocolOf(call), address);
    if (address.type !== "file") return void this.#called.set(address.name, address.name);
    const entry = SYSTEM_SERVICE.test(address.name) ? undefined : resolve(address.name, true);
    if (entry?.now.type !== "other") return undefined;
    const key = fileKey(entry), { path } = entry.access, isNew = !this.#called.has(key);
    this.#called.set(key, path);
    // A killed server leaves its file behind. That is as harmless as a closed port, if a traced server takes its place.
    return ({ hasReturned, result }) => {
      if (isNew && hasReturned && result === -ECONNREFUSED) {
        this.#called.delete(key);
        this.#called.set(path, path);
      }
      return false;
    };
  }

  #reachHost(tid: number, protocol: string | undefined, { name, host, port }: Address & { type: "internet" }): void {
    if (!protocol || !LOOPBACK.test(host)) return this.#recorder.gap({ kind: "connection", address: name });
    if (!this.#called.has(`${protocol} ${port}`)) this.#called.set(`${protocol} ${port}`, name);
    if (this.#settled.has(`${protocol} ${name}`)) return;
    this.#settled.add(`${protocol} ${name}`);
    // A traced process may have the same port on another host, or later.
    const isForeign = serversOf(tid, protocol).some((server) =>
      server.port === port && !this.#ownSockets.has(server.socket) &&
      (server.host === host || ANY_HOST.includes(server.host) || ANY_HOST.includes(host))
    );
    if (isForeign) this.#recorder.gap({ kind: "connection", address: name });
  }
}

function onSuccess(action: () => void): Follower {
  return (call) => {
    if (call.hasReturned && call.result === 0) action();
    return false;
  };
}

/** A socket's file may be renamed. */
function fileKey({ access: { path } }: Entry): string {
  const info = attempt(() => Deno.lstatSync(path));
  return info ? `file ${info.dev} ${info.ino} ${info.mtime?.getTime()}` : path;
}

/** "tcp" or "udp", if the call's socket is either. */
function protocolOf(call: Call): string | undefined {
  return attributeOf(`/proc/${call.tid}/fd/${call.int(0)}`, "system.sockprotoname")?.match(/TCP|UDP/)?.[0]
    .toLowerCase();
}

/** `undefined` for an address that is invalid, or that is the kernel's own. */
function parseAddress(data?: DataView): Address | undefined {
  if (!data || data.byteLength < 3) return undefined;
  const family = data.getUint16(0, true), bytes = new Uint8Array(data.buffer, 0, data.byteLength);
  if (family === AF_UNSPEC || family === AF_NETLINK || family === AF_ALG) return undefined;
  if (family === AF_UNIX) {
    if (bytes[2] === 0) {
      return { type: "abstract", name: String.fromCharCode(...bytes.subarray(2)).replaceAll("\0", "@") };
    }
    const end = bytes.indexOf(0, 2);
    return { type: "file", name: decodeName(bytes.subarray(2, end < 0 ? undefined : end)) };
  }
  if (family !== AF_INET && family !== AF_INET6) return { type: "other", name: `an address of family ${family}` };
  if (bytes.length < (family === AF_INET ? 8 : 24)) return undefined;
  const host = hostOf(family === AF_INET ? bytes.subarray(4, 8) : bytes.subarray(8, 24)), port = data.getUint16(2);
  return { type: "internet", name: `${host}:${port}`, host, port };
}

function hostOf(bytes: Uint8Array): string {
  const hex = bytes.toHex();
  if (bytes.length === 4 || /^0{20}ffff/.test(hex)) return bytes.subarray(-4).join(".");
  return new URL(`http://[${hex.match(/..../g)!.join(":")}]`).hostname;
}

/** The sockets that take calls in a thread's network. */
function serversOf(tid: number, protocol: string): { host: string; port: number; socket: string }[] {
  const tables = ["", "6"].map((version) =>
    attempt(() => Deno.readTextFileSync(`/proc/${tid}/net/${protocol}${version}`))
  );
  return tables.flatMap((table) => table?.trim().split("\n").slice(1) ?? []).map((row) => row.trim().split(/\s+/))
    .filter(([, , , state]) => protocol === "udp" || state === LISTENING).map((fields) => {
      const [host, port] = fields[1].split(":");
      // The kernel prints a host as 32-bit numbers.
      const words = Uint32Array.from(host.match(/.{8}/g)!, (word) => parseInt(word, 16));
      return { host: hostOf(new Uint8Array(words.buffer)), port: parseInt(port, 16), socket: `socket:[${fields[9]}]` };
    });
}
