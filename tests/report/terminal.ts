import { delay } from "@std/async";
import { join } from "@std/path";
import { BOZO } from "../support/project.ts";

const PATIENCE_MS = 90_000;

/** A real terminal in a project: a shell in tmux, on a socket of its own, with `bozo` on its PATH. */
export class Terminal {
  constructor(project) {
    this.project = project;
    this.socket = join(project.sandbox, "tmux");
  }

  /** Opens it, and waits for the shell's prompt, which must end in `$`. */
  static async open(project, { columns = 80, rows = 24, shell = "PS1='$ ' bash --norc --noprofile", env = {} } = {}) {
    const terminal = new Terminal(project);
    const command = BOZO.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(" ");
    await project.write({ "../bin/bozo": `#!/bin/sh\nexec ${command} "$@"\n` });
    const PATH = `${join(project.sandbox, "bin")}:${project.env.PATH}`;
    const session = ["new-session", "-d", "-x", `${columns}`, "-y", `${rows}`, shell];
    await terminal.tmux("-f", "/dev/null", ...session, {
      env: { PATH, SHELL: "/bin/sh", LC_ALL: "C.UTF-8", HISTFILE: "/dev/null", ...env },
    });
    await terminal.shows(/\$$/);
    return terminal;
  }

  async tmux(...args) {
    return (await this.project.run("tmux", "-u", "-S", this.socket, ...args)).stdout;
  }

  type(text) {
    return this.tmux("send-keys", "-l", "--", text);
  }

  /** Presses keys by their names in tmux: `Enter`, `C-c`, `Tab`. */
  press(...keys) {
    return this.tmux("send-keys", ...keys);
  }

  enter(line) {
    return this.type(`${line}\r`);
  }

  resize(columns, rows) {
    return this.tmux("resize-window", "-x", `${columns}`, "-y", `${rows}`);
  }

  /** All that it shows, with what has scrolled away. */
  async text(...flags) {
    return (await this.tmux("capture-pane", "-p", "-S", "-", ...flags)).trimEnd();
  }

  /** Resolves to its text once that matches every pattern. */
  async shows(...patterns) {
    for (const deadline = Date.now() + PATIENCE_MS;; await delay(60)) {
      const text = await this.text();
      if (patterns.every((pattern) => pattern.test(text))) return text;
      if (Date.now() > deadline) throw new Error(`The terminal never showed ${patterns.join(" and ")}:\n${text}`);
    }
  }

  async [Symbol.asyncDispose]() {
    await this.tmux("kill-server");
  }
}
