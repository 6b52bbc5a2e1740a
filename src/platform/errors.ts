/** Where a mistake is and how to fix it. */
export interface ErrorDetails {
  /** A file, with its line where known: `bozorc.ts:4`. */
  place?: string;
  /** What to do about it. */
  remedy?: string;
  cause?: unknown;
}

/** A failure that bozo expects and can word: shown without a stack. The command line exits with 1. */
export class BuildError extends Error {
  override name = "BuildError";
  place?: string;
  remedy?: string;

  constructor(message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.place = details.place;
    this.remedy = details.remedy;
  }
}

/** Wrong usage, a wrong setting or a bad input file. The command line exits with 2. */
export class ConfigurationError extends BuildError {
  override name = "ConfigurationError";
}

/** The command behind an {@link ExecutionError}. */
export interface FailedCommand {
  tool: string;
  args: readonly string[];
  /** Absent if the program never started. */
  exitCode?: number;
  /** The last lines that it printed. */
  tail?: string;
}

/** A command could not start, or ended with an exit code other than zero. */
export class ExecutionError extends BuildError {
  override name = "ExecutionError";
  readonly tool: string;
  readonly args: readonly string[];
  readonly exitCode?: number;
  readonly tail: string;

  constructor(message: string, command: FailedCommand, details?: ErrorDetails) {
    super(message, details);
    this.tool = command.tool;
    this.args = command.args;
    this.exitCode = command.exitCode;
    this.tail = command.tail ?? "";
  }
}

/** The signals that end a build, with their numbers on Linux. */
export const STOP_SIGNALS = {
  SIGHUP: 1,
  SIGINT: 2,
  SIGQUIT: 3,
  SIGABRT: 6,
  SIGUSR1: 10,
  SIGUSR2: 12,
  SIGALRM: 14,
  SIGTERM: 15,
  SIGXCPU: 24,
  SIGXFSZ: 25,
  SIGVTALRM: 26,
} as const;
export type StopSignal = keyof typeof STOP_SIGNALS;

/** Where macOS and the BSDs differ. */
const BSD_NUMBERS: Partial<Record<StopSignal, number>> = { SIGUSR1: 30, SIGUSR2: 31 };

/** The build was stopped from outside. The command line exits with 128 + the signal's number. */
export class InterruptedError extends BuildError {
  override name = "InterruptedError";
  readonly signal: StopSignal;

  constructor(signal: StopSignal) {
    super(`Interrupted by ${signal}`);
    this.signal = signal;
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The exit code of the command line for an error. */
export function exitCodeOf(error: unknown): number {
  if (error instanceof InterruptedError) {
    return 128 + (Deno.build.os !== "linux" && BSD_NUMBERS[error.signal] || STOP_SIGNALS[error.signal]);
  }
  return error instanceof ConfigurationError ? 2 : 1;
}

/** The result of reading something that can vanish, be garbled or belong to someone else, each with its own error. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
