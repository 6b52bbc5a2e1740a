import { resolve } from "@std/path";
import { BuildError, messageOf } from "./errors.ts";
import { statOf } from "./file_system.ts";
import { ProcessGroup } from "./process_group.ts";
import { findProgram, programCandidates } from "./programs.ts";
import { after } from "./timers.ts";
import type { Child, Tracer } from "./trace/tracer.ts";

export type Stream = "stdout" | "stderr";

export interface ProcessOptions {
  cwd: string;
  /** The whole environment: nothing is inherited. */
  env: Readonly<Record<string, string>>;
  /** Ends the process and all that it started; the call then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Written to its standard input, which is otherwise empty. */
  input?: string | Uint8Array;
  /** Hands it bozo's own terminal and streams. */
  interactive?: boolean;
  /** Hears its output as it comes. A chunk is valid only during the call. */
  onOutput?: (stream: Stream, chunk: Uint8Array) => void;
  /** Records what it does, unless it is interactive. */
  tracer?: Tracer;
}

export interface ProcessStatus {
  code: number;
  signal: string | null;
}

/** A command could not be started. */
export class StartError extends BuildError {
  override name = "StartError";
}

/** Once a command has ended, whoever still holds its pipes is a daemon, and gets this long. */
const DRAIN_MS = 250;

/** Enough for git to list two million files. */
const ANSWER_LIMIT = 200_000_000;

const SETSID = "/usr/bin/setsid", SLOW_FORK_BYTES = 150_000_000, FEW_STARTS = 100;
let starts = 0;

/** Runs a program, with no shell, in a process group of its own. The exit code is the caller's to judge. */
export async function runProcess(args: readonly string[], options: ProcessOptions): Promise<ProcessStatus> {
  const { signal, interactive = false } = options;
  signal?.throwIfAborted();
  const child = options.tracer && !interactive
    ? await startTraced(args, options, options.tracer)
    : start(args, options);
  using group = new ProcessGroup(child.pid, interactive);
  let stopping: Promise<void> | undefined;
  const stop = (reason: unknown): void => void (stopping ??= group.stop(reason));
  const onAbort = (): void => stop(signal!.reason);
  signal?.addEventListener("abort", onAbort);
  if (signal?.aborted) onAbort();

  const pipes = interactive ? [] : (["stdout", "stderr"] as const).map((name) => new Pipe(child[name], name, options));
  const reading = Promise.all(pipes.map((pipe) => pipe.done));
  reading.catch(stop);
  if (options.input !== undefined) feed(child.stdin, options.input);
  const status = await child.status;
  await stopping;
  signal?.removeEventListener("abort", onAbort);

  pipes.forEach((pipe) => pipe.commandEnded());
  await reading;
  if (stopping) signal?.throwIfAborted();
  return { code: status.code, signal: status.signal };
}

/** Runs a program and returns all that it printed. For short answers, not for a build's work. */
export async function captureProcess(
  args: readonly string[],
  options: Omit<ProcessOptions, "onOutput" | "interactive">,
): Promise<ProcessStatus & Record<Stream, string>> {
  const text = { stdout: "", stderr: "" };
  const decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  const status = await runProcess(args, {
    ...options,
    onOutput(stream, chunk): void {
      if ((text[stream] += decoders[stream].decode(chunk, { stream: true })).length <= ANSWER_LIMIT) return;
      throw new BuildError(`"${args[0]}" printed more than the limit of ${ANSWER_LIMIT} characters`, {
        remedy: "Build from a smaller folder, or have git ignore what is no part of the project.",
      });
    },
  });
  return { ...status, ...text };
}

function start([program, ...args]: readonly string[], options: ProcessOptions): Child {
  const { cwd, env, interactive } = options;
  const path = locate(program, options);
  // cmd.exe reads its own command line, and does not understand the quoting that programs do.
  const raw = Deno.build.os === "windows" && program === "cmd.exe" && args.at(-2) === "/c";
  const viaSetsid = !interactive && isForkSlow(env);
  try {
    return new Deno.Command(viaSetsid ? SETSID : path, {
      args: viaSetsid ? [path, ...args] : raw ? args.with(-1, `"${args.at(-1)}"`) : args,
      windowsRawArguments: raw,
      cwd,
      env,
      clearEnv: true,
      detached: !interactive && !viaSetsid && Deno.build.os !== "windows",
      stdin: options.input !== undefined ? "piped" : interactive ? "inherit" : "null",
      stdout: interactive ? "inherit" : "piped",
      stderr: interactive ? "inherit" : "piped",
    }).spawn();
  } catch (cause) {
    throw notStarted(program, cause);
  }
}

/**
 * Deno forks for `detached`, which takes longer the more memory bozo has: 12 ms with 5,000 runners. Without it a start takes
 * the same time at any size, and `setsid` makes the session. That words a failed exec its own way, and the loader's
 * variables would act on it too, so it serves only a large process that starts many.
 */
function isForkSlow(env: ProcessOptions["env"]): boolean {
  return Deno.build.os === "linux" && ++starts > FEW_STARTS && Deno.memoryUsage().rss > SLOW_FORK_BYTES &&
    !Object.keys(env).some((name) => name.startsWith("LD_")) && statOf(SETSID) !== undefined;
}

async function startTraced(
  [program, ...args]: readonly string[],
  options: ProcessOptions,
  tracer: Tracer,
): Promise<Child> {
  const { cwd, env } = options;
  const found = findProgram(program, env, cwd);
  const candidates = programCandidates(program, env);
  const last = candidates.findIndex((candidate) => resolve(cwd, candidate) === found);
  tracer.noteSearch(cwd, last < 0 ? candidates : candidates.slice(0, last + 1));
  const path = locate(program, options);
  try {
    return await tracer.spawn({ path, args, cwd, env }, options.input !== undefined);
  } catch (cause) {
    throw notStarted(program, cause);
  }
}

function locate(program: string, { cwd, env }: ProcessOptions): string {
  if (!statOf(cwd)?.isDirectory) {
    throw new StartError(`Cannot run "${program}": the folder "${cwd}" does not exist`, {
      remedy: "Create the folder first, or correct the command's folder.",
    });
  }
  const path = findProgram(program, env, cwd);
  if (!path) throw notFound(program, cwd);
  return path;
}

function notStarted(program: string, cause: unknown): StartError {
  const remedy = cause instanceof Deno.errors.NotFound
    ? "The file exists, so its interpreter does not: check its #! line, and that its lines do not end in CRLF."
    : undefined;
  return new StartError(`Cannot run "${program}": ${messageOf(cause)}`, { remedy, cause });
}

function notFound(program: string, cwd: string): StartError {
  if (/[\\/]/.test(program) && statOf(resolve(cwd, program))?.isFile) {
    return new StartError(`The program "${program}" is not executable`, { remedy: `Run: chmod +x ${program}` });
  }
  return new StartError(`The program "${program}" was not found`, {
    remedy: /\s/.test(program)
      ? "Give the program and each argument separately, or use shell() for a whole line."
      : /[\\/]/.test(program)
      ? `Check the path; it starts at "${cwd}".`
      : "Install it, or add its folder to PATH.",
  });
}

function feed(stdin: WritableStream<Uint8Array>, input: string | Uint8Array): void {
  const writer = stdin.getWriter();
  // A command may end without reading its input; its exit code tells whether that is a fault.
  writer.write(typeof input === "string" ? new TextEncoder().encode(input) : input)
    .then(() => writer.close()).catch(() => {});
}

/** Reads one pipe of a command to its end, or until only a daemon keeps it open. */
class Pipe {
  /** More than any system's pipe holds: what comes beyond it was written after the command ended. */
  static readonly #CAPACITY = 4 * 1024 * 1024;
  readonly done: Promise<void>;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  #bytes = 0;

  constructor(stream: ReadableStream<Uint8Array>, name: Stream, { onOutput }: ProcessOptions) {
    const reader = this.#reader = stream.getReader();
    this.done = (async () => {
      for (let read; !(read = await reader.read()).done;) {
        this.#bytes += read.value.length;
        onOutput?.(name, read.value);
      }
    })();
  }

  commandEnded(): void {
    const bytesAtEnd = this.#bytes;
    let timer: Disposable;
    // It takes two checks at least: a slow consumer can hold up the event loop past the first, with output unread.
    const check = (count: number, bytesBefore?: number): void => {
      const bytes = this.#bytes;
      if (bytes === bytesBefore || count > 20 || bytes - bytesAtEnd > Pipe.#CAPACITY) this.#reader.cancel();
      else timer = after(DRAIN_MS, () => check(count + 1, count === 0 ? undefined : bytes));
    };
    check(0);
    this.done.catch(() => this.#reader.cancel()).catch(() => {}).then(() => timer[Symbol.dispose]());
  }
}
