import { assertEquals } from "@std/assert";
import { join, relative } from "@std/path";
import { captureProcess, runProcess } from "../../../src/platform/process.ts";
import { Tracer } from "../../../src/platform/trace/tracer.ts";
import { Project } from "../../support/project.ts";

export const ENV = { PATH: "/usr/local/bin:/usr/bin:/bin" };

const FLAGS = ["named", "read", "written", "linked", "movedHere"];

/** A project, and a tracer for it that is opened with the first command. */
export class Traced {
  /** What `onUntraceable` heard. */
  untraceable = [];
  env = ENV;
  #tracer;

  constructor(project) {
    this.project = project;
    this.root = project.root;
    this.journal = join(project.sandbox, "journal");
  }

  static async create(files = {}) {
    return new Traced(await Project.create(files));
  }

  tracer() {
    const onUntraceable = (what) => this.untraceable.push(what);
    const searchPath = this.env.PATH.split(":");
    return this.#tracer ??= Tracer.open({ root: this.root, searchPath, journal: this.journal, onUntraceable });
  }

  async run(args, options = {}) {
    return captureProcess(args, { cwd: this.root, env: this.env, tracer: await this.tracer(), ...options });
  }

  /** Runs a line that must succeed, and returns its output. */
  async sh(line, options = {}) {
    const { code, stdout, stderr } = await this.run(["/bin/sh", "-ec", line], options);
    assertEquals(code, 0, stderr);
    return stdout;
  }

  /** Starts a line, and resolves once it has printed something. */
  async start(line, options = {}) {
    const first = Promise.withResolvers();
    const chunks = [];
    const onOutput = (_, chunk) => first.resolve(chunks.push(new TextDecoder().decode(chunk)));
    const tracer = await this.tracer();
    const done = runProcess(["/bin/sh", "-c", line], { cwd: this.root, env: this.env, tracer, onOutput, ...options });
    await Promise.race([first.promise, done]);
    return { done, output: () => chunks.join("") };
  }

  /** Runs a line with no tracer, to set the scene. */
  async prepare(line) {
    const { code, stdout, stderr } = await captureProcess(["/bin/sh", "-ec", line], { cwd: this.root, env: this.env });
    assertEquals(code, 0, stderr);
    return stdout;
  }

  /** Compiles the body of a C `main` to a program beside the project, and returns its path. */
  async compile(body, flags = "") {
    const program = join(this.project.sandbox, crypto.randomUUID());
    await Deno.writeTextFile(`${program}.c`, `${C_HEADERS}\nint main(int argc, char **argv) {\n${body}\n}\n`);
    await this.prepare(`gcc -w ${flags} -o ${program} ${program}.c`);
    return program;
  }

  /** The trace. Its `files` has a line for each path in the project: what was there, and what was done. */
  async finish() {
    const trace = await (await this.tracer()).finish();
    const files = Object.fromEntries(
      trace.accesses.filter(({ path }) => path.startsWith(this.root + "/")).map((access) => [
        relative(this.root, access.path),
        [access.before.type, ...FLAGS.filter((flag) => access[flag])].join(" "),
      ]),
    );
    const at = (path) =>
      trace.accesses.find((access) => access.path === (path[0] === "/" ? path : join(this.root, path)));
    return { ...trace, files, at };
  }

  async [Symbol.asyncDispose]() {
    await (await this.#tracer)?.finish();
    await this.project[Symbol.asyncDispose]();
  }
}

/** `OK(call)` ends the program with a message unless the call succeeds. */
const C_HEADERS = `#define _GNU_SOURCE
${
  "arpa/inet dirent errno fcntl linux/filter linux/seccomp netdb pthread sched signal stdio stdlib string sys/mman sys/prctl sys/socket sys/stat sys/syscall sys/un sys/wait unistd"
    .split(" ").map((name) => `#include <${name}.h>`).join("\n")
}
#define OK(call) ({ long result = (call); if (result < 0) { perror(#call); exit(1); } result; })`;
