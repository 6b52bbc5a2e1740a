import { stripAnsiCode } from "@std/fmt/colors";
import type { TestFailure } from "../../api/summary.ts";
import { BuildError } from "../../platform/errors.ts";
import type { Secrets } from "../../platform/secrets.ts";
import { FailurePlaces } from "./failure_place.ts";

/** Further failures are only counted. */
const MAX_FAILURES = 1000;
const MAX_TEXT = 8000;
const MAX_COVERED_FILES = 200_000;
const MAX_COVERED_LINES = 3_000_000;

/** What the reports of one runner add up to. */
export class Tally {
  passed = 0;
  failed = 0;
  skipped = 0;
  readonly failures: TestFailure[] = [];
  readonly #places: FailurePlaces;
  readonly #secrets?: Secrets;
  /** For each source file: whether each of its lines ran. */
  readonly #lines = new Map<string, Map<number, boolean>>();
  #lineCount = 0;

  /** `folder` is where the tests ran, and so where the relative paths in their reports start. */
  constructor(root: string, folder: string = root, secrets?: Secrets) {
    this.#places = new FailurePlaces(root, folder);
    this.#secrets = secrets;
  }

  /** Counts a failed test. Its `file` and `line` are the report's own; a line in the stack is preferred to them. */
  fail(failure: TestFailure): TestFailure | undefined {
    this.failed++;
    if (this.failures.length === MAX_FAILURES) return undefined;
    const details = this.#tidy(failure.details ?? "");
    const stack = detached(failure.details?.slice(0, 8 * MAX_TEXT));
    const whole = detached({
      name: this.#tidy(failure.name),
      message: this.#tidy(failure.message) || details || "The report gives no message",
      ...this.#places.placeOf({ ...failure, details: stack }),
      ...details && { details },
    });
    this.failures.push(whole);
    return whole;
  }

  /** Notes a line that can be covered. One that several reports name counts once, and as covered if any says so. */
  cover(file: string, line: number, hits: number): void {
    if (!Number.isInteger(line)) return;
    let lines = this.#lines.get(file);
    if (!lines) this.#lines.set(detached(file), lines = new Map());
    const ran = lines.get(line);
    if (!ran) lines.set(line, hits > 0);
    if (ran === undefined && (++this.#lineCount > MAX_COVERED_LINES || this.#lines.size > MAX_COVERED_FILES)) {
      const limit = `${MAX_COVERED_LINES} lines or ${MAX_COVERED_FILES} files`;
      throw new BuildError(`The coverage is past the limit of ${limit}`, {
        remedy: "Leave dependencies and generated code out of the measurement.",
      });
    }
  }

  /** The share of lines covered, from 0 to 100; `undefined` if no report named a line. */
  get coverage(): number | undefined {
    let covered = 0;
    for (const lines of this.#lines.values()) for (const ran of lines.values()) if (ran) covered++;
    return this.#lineCount === 0 ? undefined : 100 * covered / this.#lineCount;
  }

  #tidy(text: string): string {
    // Half a secret would not be recognised, and so not be masked.
    const end = this.#secrets?.safeCut(text, MAX_TEXT) ?? MAX_TEXT;
    const plain = stripAnsiCode(text.slice(0, end)).replace(/\r\n?/g, "\n").replace(/[^\P{Cc}\n\t]/gu, "").trim();
    return text.length > MAX_TEXT ? `${plain}…` : plain;
  }
}

/** A copy for keeping. In V8, a part of a text would keep the whole report in memory. */
function detached<T>(value: T): T {
  return structuredClone(value);
}
