import type { BuildEvent } from "../api/events.ts";
import type { GlobalParams } from "../api/params.ts";
import { ExecutionError } from "../platform/errors.ts";
import { findProgram } from "../platform/programs.ts";
import type { Tracer } from "../platform/trace/tracer.ts";
import { abridge } from "../platform/units.ts";
import { ciMarkOf } from "./ci_rule.ts";
import { missedVariables, wantedVariables } from "./hidden_variables.ts";
import { NO_UPDATE_CHECKS, visibleVariables } from "./variables.ts";
import type { Work } from "./work.ts";

/** Of a longer log, only the end is stored. */
const LOG_LIMIT = 1024 * 1024;

/** The events that a stored log holds. */
export type LoggedEvent = Extract<BuildEvent, { type: "output" | "log" | "command-started" }>;

/** What one attempt of a cached runner was shown, and what it did besides writing files. */
export class Observation {
  readonly env: Record<string, string>;
  /** What it wrote to `env`; `null` for a variable that it deleted. */
  readonly written: Map<string, string | null> = new Map();
  /** The programs that it started: by name if `PATH` led to them, else by absolute path. */
  readonly programs: Set<string> = new Set();
  readonly flags: Set<keyof GlobalParams> = new Set();
  /** The earlier values of the variables that it has added to, as to `PATH`. */
  readonly extended: Map<string, string> = new Map();
  readonly ci?: string;
  /** Under which its commands run, if they are traced. */
  readonly tracer?: Tracer;
  readonly startedAt: number = Date.now();
  readonly #root: string;
  readonly #shared: Record<string, string>;
  readonly #label: string;
  readonly #log: { event: LoggedEvent; size: number }[] = [];
  #logSize = 0;
  #cut = false;
  #lastCommand?: { cwd: string; env: Record<string, string> };

  constructor(task: Work, root: string, shared: Record<string, string>, tracer?: Tracer) {
    this.tracer = tracer;
    this.#root = root;
    this.#shared = shared;
    this.#label = task.label;
    this.ci = ciMarkOf(shared);
    this.env = new Proxy({ ...task.observed && NO_UPDATE_CHECKS, ...visibleVariables(shared, task.env) }, {
      set: (visible, name: string, value: string) => {
        if (!this.written.has(name) && String(value).includes(visible[name] || "\0")) {
          this.extended.set(name, visible[name]);
        }
        this.written.set(name, value === undefined ? null : String(value));
        visible[name] = shared[name] = value;
        return true;
      },
      deleteProperty: (visible, name: string) => {
        this.written.set(name, null);
        return delete visible[name] && delete shared[name];
      },
    });
  }

  get log(): LoggedEvent[] {
    const events = this.#log.map(({ event }) => event);
    const message = "(the start of this log was not stored)";
    return this.#cut ? [{ type: "log", level: "info", label: this.#label, message }, ...events] : events;
  }

  onEvent(event: BuildEvent): void {
    if (event.type !== "output" && event.type !== "log" && event.type !== "command-started") return;
    const size = 80 +
      (event.type === "output" ? event.text : event.type === "log" ? event.message : event.command).length;
    this.#log.push({ event, size });
    for (this.#logSize += size; this.#logSize > LOG_LIMIT && this.#log.length > 1; this.#cut = true) {
      this.#logSize -= this.#log.shift()!.size;
    }
  }

  onCommand(program: string, { cwd, env }: { cwd: string; env: Record<string, string> }): void {
    this.#lastCommand = { cwd, env };
    const path = findProgram(program, env, cwd);
    const byName = !/[\\/]/.test(program) && !this.written.has("PATH") &&
      path === findProgram(program, this.#shared, this.#root);
    this.programs.add(byName ? program : path ?? program);
  }

  onFlag(name: keyof GlobalParams): void {
    this.flags.add(name);
  }

  /** A warning for a run that passed without variables which it seems to want. `opened` is relative to the root. */
  warningOfHidden({ config }: Work, opened: readonly string[]): string | undefined {
    const { env } = this.#lastCommand ?? {};
    const hidden = env ? Object.keys(this.#shared).filter((name) => !(name in env)) : [];
    const settings = config.filter(([kind]) => kind === "setting").map(([, , text]) => text);
    // One that a setting removes is hidden on purpose.
    const wanted = wantedVariables(hidden, settings, opened.map((path) => `${this.#root}/${path}`))
      .filter((name) => !settings.some((text) => text.includes(`"${name}",undefined`)));
    if (wanted.length === 0) return undefined;
    return `It seems to read ${abridge(wanted)}, and sees only the variables that it declares. ` +
      "Name what it needs in envInputs() or passEnv().";
  }

  /** Adds to a failed command's error which hidden variables it seems to have missed, if any. */
  explainFailure(error: unknown): void {
    if (!(error instanceof ExecutionError) || error.exitCode === undefined || !this.#lastCommand) return;
    const { cwd, env } = this.#lastCommand;
    const missed = missedVariables(Object.keys(this.#shared).filter((name) => !(name in env)), error, cwd);
    if (missed.length === 0) return;
    const note = `"${this.#label}" is cached, so it saw only the base variables and those that it declares, ` +
      `not ${abridge(missed)}. If it needs others, name them in envInputs() or passEnv().`;
    error.remedy = error.remedy ? `${error.remedy}\n${note}` : note;
  }
}
