/**
 * A traced command's standard streams. Deno makes no stream of a bare descriptor, and a blocking read for each pipe would
 * use up its pool of threads. So the pipes do not block, and one `epoll_wait` waits for them all.
 */

import { checked, cString, EAGAIN, errno, libc } from "./libc.ts";

const O_NONBLOCK = 0x800, O_CLOEXEC = 0x80000, F_SETFL = 4, ADD = 1, DELETE = 2, READABLE = 1, WRITABLE = 4;

/** A wait cannot be called off, so a pipe that is given up keeps the process alive for up to this long. */
const WAIT_MS = 200;

const waiting = new Map<number, () => void>();
const buffer = new Uint8Array(65536);
let epoll: number | undefined, isPolling = false;

function ready(descriptor: number, events: number): Promise<void> {
  epoll ??= checked("epoll_create1", libc.epoll_create1(O_CLOEXEC));
  // The third word is in the event's data on both architectures, though only x86-64 packs the structure.
  checked("epoll_ctl", libc.epoll_ctl(epoll, ADD, descriptor, new Int32Array([events, 0, descriptor, 0])));
  const woken = new Promise<void>((resolve) => waiting.set(descriptor, resolve));
  if (!isPolling) poll(epoll);
  return woken;
}

async function poll(epoll: number): Promise<void> {
  const event = new Int32Array(new ArrayBuffer(16));
  for (isPolling = true; waiting.size > 0;) if (await libc.epoll_wait(epoll, event, 1, WAIT_MS) > 0) wake(event[2]);
  isPolling = false;
}

function wake(descriptor: number): void {
  waiting.get(descriptor)?.();
  if (waiting.delete(descriptor)) libc.epoll_ctl(epoll!, DELETE, descriptor, null);
}

/** Bozo's end of a pipe. */
class End {
  #descriptor: number;

  constructor(descriptor: number) {
    libc.fcntl(this.#descriptor = descriptor, F_SETFL, O_NONBLOCK);
  }

  readable(): ReadableStream<Uint8Array> {
    return new ReadableStream({
      pull: async (controller) => {
        // Waiting first gives the event loop a turn, however fast the command writes.
        do await ready(this.#descriptor, READABLE); while (this.#descriptor >= 0 && !this.#read(controller));
      },
      cancel: () => this.close(),
    }, { highWaterMark: 0 });
  }

  writable(): WritableStream<Uint8Array> {
    return new WritableStream({
      write: async (chunk) => {
        while (chunk.length > 0) {
          const length = libc.write(this.#descriptor, chunk as Uint8Array<ArrayBuffer>, BigInt(chunk.length));
          if (length >= 0) chunk = chunk.subarray(length);
          else if (errno[0] === EAGAIN) await ready(this.#descriptor, WRITABLE);
          else return this.close();
        }
      },
      close: () => this.close(),
    });
  }

  close(): void {
    if (this.#descriptor < 0) return;
    wake(this.#descriptor);
    libc.close(this.#descriptor);
    this.#descriptor = -1;
  }

  #read(controller: ReadableStreamDefaultController<Uint8Array>): boolean {
    const length = libc.read(this.#descriptor, buffer, BigInt(buffer.length));
    if (length < 0 && errno[0] === EAGAIN) return false;
    if (checked("read", length) > 0) controller.enqueue(buffer.slice(0, length));
    else {
      this.close();
      controller.close();
    }
    return true;
  }
}

/** The three streams of one command. */
export class Stdio {
  /** The command's descriptors, from its input on. */
  readonly theirs: number[] = [];
  /** `undefined` for an empty input. */
  readonly ours: (End | undefined)[] = [];

  open(hasInput: boolean): void {
    if (hasInput) this.#pipe(0);
    else {
      this.theirs.push(checked("open", libc.open(cString("/dev/null"), O_CLOEXEC)));
      this.ours.push(undefined);
    }
    this.#pipe(1);
    this.#pipe(1);
  }

  closeTheirs(): void {
    for (const descriptor of this.theirs.splice(0)) libc.close(descriptor);
  }

  closeOurs(): void {
    for (const end of this.ours) end?.close();
  }

  #pipe(theirSide: 0 | 1): void {
    const ends = new Int32Array(2);
    checked("pipe2", libc.pipe2(ends, O_CLOEXEC));
    this.theirs.push(ends[theirSide]);
    this.ours.push(new End(ends[1 - theirSide]));
  }
}
