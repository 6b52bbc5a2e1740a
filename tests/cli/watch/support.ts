import { assertEquals } from "@std/assert";
import { Project } from "../../support/project.ts";

const IDLE = "Watching for changes";

/** A project on which `bozo <step> --watch` runs. */
export class Watch {
  #rests = 0;

  static async start(files, ...args) {
    const watch = new Watch();
    watch.project = files instanceof Project ? files : await Project.create(files);
    watch.running = watch.project.startBozo(...args.length > 0 ? args : ["compile"], "--watch");
    return watch;
  }

  /** Waits until it next has nothing left to build. */
  rested() {
    return this.running.printed(IDLE, ++this.#rests);
  }

  /** Makes a change, and waits for the builds that follow. Until it returns, the watch is paused. */
  async after(change) {
    this.running.kill("SIGSTOP");
    await (typeof change === "function" ? change() : this.project.write(change));
    this.running.kill("SIGCONT");
    await this.rested();
  }

  /** For each build after the first, the changes that it gave as its cause. */
  get causes() {
    return [...this.running.stderr.matchAll(/^Changed: (.*)$/gm)].map(([, paths]) => paths.replaceAll('"', ""));
  }

  async expect(path, text) {
    assertEquals(await this.project.read(path), text, this.running.stdout + this.running.stderr);
  }

  async [Symbol.asyncDispose]() {
    this.running.kill("SIGCONT");
    this.running.kill("SIGTERM");
    await this.running.done;
    await this.project[Symbol.asyncDispose]();
  }
}

/** Registers a cached runner that joins the files under its inputs into `build/all`. */
export function joining(...inputs) {
  const places = inputs.filter((input) => !input.startsWith("!")).join(" ");
  return `bozo.compileWith("command", (c) =>
    c.label("join").shell(${
    JSON.stringify(`find -L ${places} -name '*.txt' 2>/dev/null | sort | xargs cat > build/all`)
  })
      .inputs(...${JSON.stringify(inputs)}).outputs("build/all"));`;
}
