import { assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { isRunning } from "../../support/processes.ts";
import { BOZO, Project } from "../../support/project.ts";
import { observed, observing, shell } from "./support.ts";

const FILES = {
  "bozorc.ts": observing(
    shell("cp a declared", { label: "declared", more: `.inputs("a").outputs("declared")` }),
    shell('echo "$UNDECLARED" > out'),
  ),
  "a": "one",
};

/** Runs its arguments where `ptrace` is denied, as a container's policy may have it. */
const NO_PTRACE = `#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
int main(int argc, char **argv) {
  struct sock_filter code[] = {
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0), BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_ptrace, 0, 1),
    BPF_STMT(BPF_RET, SECCOMP_RET_ERRNO | 1), BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog filter = { 4, code };
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, 2, &filter) || execv(argv[1], argv + 1);
}`;

async function assertFallsBack(project, options, cause) {
  for (const status of ["ran", "cached"]) {
    const run = await project.bozo("compile", { ...options, env: { ...options.env, UNDECLARED: "seen" } });
    assertEquals(run.statuses, { declared: status, make: "ran" });
    assertEquals(await project.read("out"), "seen\n");
    const lines = run.output.split("\n").filter((line) => /observ|warning/.test(line));
    assertEquals(lines.length, 1, run.output);
    assertStringIncludes(lines[0], "Commands cannot be observed here: ");
    assertStringIncludes(lines[0], cause);
  }
}

Deno.test("with BOZO_OBSERVE=0, or without FFI, runners behave as they do unobserved, and bozo says so once", async () => {
  await using off = await Project.create(FILES);
  await assertFallsBack(off, { env: { BOZO_OBSERVE: "0" } }, "BOZO_OBSERVE is 0");
  await using denied = await Project.create(FILES);
  await assertFallsBack(denied, { bozo: BOZO.toSpliced(3, 0, "--deny-ffi") }, "--allow-all");
});

testWith("cc")("a kernel that refuses costs one line, and no build", async () => {
  await using project = await Project.create({ ...FILES, "../deny.c": NO_PTRACE });
  await project.run("cc", "-o", "../deny", "../deny.c");
  await assertFallsBack(project, { bozo: [project.path("../deny"), ...BOZO] }, "ptrace");

  const runners = ["a", "b", "c", "d"].map((label) => shell("true", { label }));
  await project.write({ "bozorc.ts": observing(`bozo.parallel(() => { ${runners.join("")} });`) });
  const { output } = await project.bozo("compile", "-j", "4", { bozo: [project.path("../deny"), ...BOZO] });
  assertEquals(output.match(/cannot be observed/g).length, 1);
});

Deno.test("a bozo inside an observed command falls back, and the outer one sees what it reads", async () => {
  const inner = `${BOZO.map((word) => `'${word}'`).join(" ")} -C inner compile && cp inner/declared out`;
  await using project = await observed(shell(inner, { more: `.passEnv("DENO_*")` }), {
    "inner/bozorc.ts": FILES["bozorc.ts"],
    "inner/a": "one",
  });
  assertStringIncludes((await project.build()).lines.join("\n"), "Commands cannot be observed here");
  await project.write({ "inner/a": "two" });
  await project.build();
  assertEquals(await project.read("out"), "two");
});

testWith("cc", "gdb")(
  "a sanitizer's or a debugger's run passes: it starts again unobserved, and later at once",
  async () => {
    await using project = await observed([
      shell("cc -g -fsanitize=address -o checked main.c; cc -g -o plain main.c"),
      shell("echo run >> runs; ./checked", { label: "sanitizer", step: "test" }),
      shell("gdb -nx -batch -return-child-result -ex run ./plain", {
        label: "debugger",
        step: "test",
        more: `.inputs("plain")`,
      }),
    ], { "main.c": "int main(void) { return 0; }" });
    const first = await project.build();
    assertEquals(first.statuses, { make: "ran", sanitizer: "ran", debugger: "ran" });
    assertEquals(first.warnings.map((line) => /starts again unobserved$/.test(line)), [true, true]);
    assertEquals(await project.read("runs"), "run\n");

    const second = await project.build();
    assertEquals([second.statuses, second.warnings], [{ make: "cached", sanitizer: "ran", debugger: "cached" }, []]);
    assertStringIncludes(second.reasons.sanitizer, "it declares no inputs, and is not observed because it ");
  },
);

Deno.test("a preparer's server lives on for the later steps, and what a compiler leaves running is ended", async () => {
  const start = (name) =>
    `cat ../gate > /dev/null 2>&1 & echo $! > ../${name}; ` +
    `until grep -q ^cat /proc/$!/cmdline; do :; done`;
  await using project = await observed(
    `bozo.prepare("command", (c) => c.shell(${JSON.stringify(start("server"))}));` + shell(start("daemon")),
  );
  await project.run("mkfifo", "../gate");
  const { output } = await project.bozo("compile");
  const [server, daemon] = await Promise.all(["../server", "../daemon"].map((path) => project.read(path)));
  const alive = [isRunning(server), isRunning(daemon)];
  if (alive[0]) Deno.kill(Number(server), "SIGKILL");
  assertEquals(alive, [true, false]);
  assertStringIncludes(output, 'It leaves "cat" running, which observing would break');
  assertStringIncludes(output, 'Ended "cat", which it left running');
});

Deno.test("publishers, hooks and a runner that opts out are not traced", async () => {
  const line = (name) => `grep TracerPid /proc/self/status | grep -qw 0 && echo ${name} is free || :`;
  await using project = await observed(
    [
      shell(line("compiler")),
      shell(line("tester"), { label: "check", step: "test", more: ".observe(false)" }),
      shell(line("publisher"), { label: "send", step: "publish", more: ".observe()" }),
      "bozo.withHook(Hook);",
    ],
    {},
    `class Hook extends Runner { postBuild() { return this.executeCommand("sh", ["sh", "-c", "${line("hook")}"]); } }`,
  );
  const { stdout } = await project.bozo("publish");
  assertEquals(stdout.match(/^\w+(?= is free)/gm), ["tester", "publisher", "hook"]);
});

Deno.test("a runner's own member called observe keeps working, and type-checks", async () => {
  await using project = await Project.create({
    "bozorc.ts": `import { type Configuration, Runner } from "bozo";
class Watcher extends Runner {
  #folders: string[] = [];
  observe(folder: string): this { this.#folders.push(folder); return this; }
  execute(): void { this.logInfo(\`watches \${this.#folders}\`); }
}
class Flagged extends Runner {
  private observe = 3;
  execute(): void { this.logInfo(\`counts \${this.observe}\`); }
}
export default function (bozo: Configuration): void {
  bozo.observe();
  bozo.testWith(Watcher, (w) => w.observe("src"));
  bozo.testWith(Flagged, (f) => f.label("flagged"));
  bozo.testWith("command", (c) => c.run("true").observe({ network: true }).run("true"));
}`,
  });
  const { stdout } = await project.bozo("test");
  assertStringIncludes(stdout, "watches src");
  assertStringIncludes(stdout, "counts 3");
  await project.run(Deno.execPath(), "check", ...BOZO.slice(3, 5), "bozorc.ts");
});
