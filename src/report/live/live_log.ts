import type { BuildEvent, Reporter } from "../../api/events.ts";
import type { Stream } from "../../platform/process.ts";
import { type LogOptions, plainLog } from "../plain_log.ts";
import { Activity } from "./activity.ts";
import { frame } from "./frame.ts";
import { draw, erase, screenSize } from "./screen.ts";

/** A build that ends sooner than this shows no live view at all. */
const FIRST_FRAME_MS = 300;
const FRAME_MS = 100;

/** The view is put back at once after this many writes in one frame's time. A flood must not pay for it on each line. */
const REDRAWS_PER_FRAME = 20;

/** The ordinary log, with a view of the work in progress below it. */
export function liveLog(options: LogOptions): Reporter {
  const log = new LiveLog(options);
  return (event) => log.report(event);
}

class LiveLog {
  readonly #options: LogOptions;
  readonly #log: Reporter;
  readonly #activity = new Activity();
  #start = 0;
  #timer?: ReturnType<typeof setInterval>;
  #frameAtMs = 0;
  #redraws = 0;
  #wrote = false;
  #midLine = false;

  constructor(options: LogOptions) {
    this.#options = options;
    this.#log = plainLog({ ...options, write: (stream, text) => this.#write(stream, text) });
  }

  report(event: BuildEvent): void {
    if (event.type === "build-started") {
      this.#start = performance.now();
      this.#timer = setInterval(() => this.#drawFrame(), FRAME_MS);
      Deno.unrefTimer(this.#timer);
    } else if (event.type === "build-finished") {
      clearInterval(this.#timer);
      this.#timer = undefined;
      erase();
    }
    this.#activity.note(event, this.#now());
    this.#wrote = false;
    this.#log(event);
    // Work that keeps the event loop busy starves the timer, so its events draw too.
    const overdue = this.#now() - this.#frameAtMs > 1.5 * FRAME_MS;
    if (overdue || (this.#wrote && this.#redraws++ < REDRAWS_PER_FRAME)) this.#drawFrame(overdue);
  }

  #write(stream: Stream, text: string): void {
    erase();
    this.#options.write(stream, text);
    this.#wrote = true;
    this.#midLine = !text.endsWith("\n");
  }

  #drawFrame(onTime: boolean = true): void {
    const nowMs = this.#now();
    if (onTime) [this.#frameAtMs, this.#redraws] = [nowMs, 0];
    if (this.#timer === undefined || nowMs < FIRST_FRAME_MS || this.#midLine || this.#activity.lent) return;
    const size = screenSize();
    if (size) draw(frame(this.#activity, { nowMs, ...size, style: this.#options.styles.stdout }));
  }

  #now(): number {
    return performance.now() - this.#start;
  }
}
