import { BuildError } from "../platform/errors.ts";

/** A runner has to start again, without a tracer. */
export class UntraceableError extends BuildError {
  override name = "UntraceableError";
  /** What it did, if the cause lies with the runner and not with the system. */
  readonly what?: string;

  constructor(what?: string) {
    super("it cannot be observed");
    this.what = what;
  }
}
