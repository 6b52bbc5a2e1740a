import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { join } from "@std/path";
import { attempt } from "../../../src/platform/errors.ts";
import { StartError } from "../../../src/platform/process.ts";
import { ProcessGroup } from "../../../src/platform/process_group.ts";
import { testWith } from "../../support/needs.ts";
import { isRunning } from "../../support/processes.ts";
import { until } from "../../support/until.ts";
import { Traced } from "./support.ts";

const testWithC = testWith("gcc");

const unseen = (what) => [{ kind: "unseen", what }];

Deno.test("no call fails for a signal that comes while it is held", async () => {
  await using traced = await Traced.create();
  await traced.sh("for job in $(seq 100); do true & for probe in $(seq 10); do [ -d /usr ]; done; done; wait");
});

Deno.test("a daemon serves the next command, and gets SIGTERM at the end", async () => {
  await using traced = await Traced.create({
    daemon:
      `#!/bin/sh\ntrap 'touch ../ended; exit' TERM; read -r name <../ask; cat $name >../answer; sleep 600 & wait\n`,
    input: "text",
  });
  await traced.prepare("mkfifo ../ask ../answer");
  const pid = await traced.sh("setsid ./daemon >/dev/null 2>&1 & echo $!");
  assertEquals(await traced.sh("echo input >../ask; cat ../answer"), "text");
  const { files, gaps } = await traced.finish();
  assertEquals([files.input, gaps], ["file named read", []]);
  assert(await traced.project.exists("../ended"));
  assert(!isRunning(pid));
});

Deno.test("a leftover that ignores SIGTERM is killed, and one that holds the pipes holds up nothing", async () => {
  await using traced = await Traced.create();
  const pid = await traced.sh("trap '' TERM; sleep 600 & echo $!");
  assertEquals((await traced.finish()).gaps, []);
  assert(!isRunning(pid));
});

Deno.test("a leftover that is still writing in the project is a gap", async () => {
  for (
    const leftover of [
      "exec >log; echo >../up; sleep 600",
      "trap 'echo >log; exit' TERM; echo >../up; sleep 600 & wait",
    ]
  ) {
    await using traced = await Traced.create();
    await traced.sh(`mkfifo ../up; (${leftover}) >/dev/null 2>&1 & cat ../up`);
    assertEquals((await traced.finish()).gaps, unseen(`left a process running that was writing "${traced.root}/log"`));
  }
});

Deno.test("Ctrl-Z stops a traced command until it is continued", async () => {
  await using traced = await Traced.create();
  await traced.prepare("mkfifo go");
  const command = await traced.start("echo $$; read -r line <go; echo $line");
  const pid = command.output().trim();
  {
    using _suspended = ProcessGroup.suspendAll();
    await until("it has stopped", () => /\) t /.test(Deno.readTextFileSync(`/proc/${pid}/stat`)));
  }
  await traced.prepare("echo on >go");
  assertEquals([(await command.done).code, command.output()], [0, `${pid}\non\n`]);
});

testWithC("a parent sees its child stop and go on", async () => {
  await using traced = await Traced.create();
  await traced.sh(
    await traced.compile(`
    int status, child = fork();
    if (!child) return raise(SIGSTOP), 7;
    waitpid(child, &status, WUNTRACED); if (!WIFSTOPPED(status)) return 1;
    kill(child, SIGCONT); waitpid(child, &status, 0); return WEXITSTATUS(status) != 7;`),
  );
});

Deno.test("tracers and their commands run side by side, next to untraced ones", async () => {
  const names = Array.from({ length: 20 }, (_, index) => `file${index}`);
  await Promise.all(["a", "b", "c"].map(async (id) => {
    await using traced = await Traced.create();
    await traced.prepare("mkfifo ../all");
    // None ends before all have started.
    using gate = await Deno.open(join(traced.root, "../all"), { read: true, write: true });
    const commands = await Promise.all(
      names.map((name) => traced.start(`echo ${id}; read -r _ <../all; echo >${id}${name}`)),
    );
    await gate.write(new TextEncoder().encode("\n".repeat(names.length)));
    for (const command of commands) assertEquals([(await command.done).code, command.output()], [0, `${id}\n`]);
    assertEquals(Object.keys((await traced.finish()).files).sort(), names.map((name) => id + name).sort());
  }));
});

Deno.test("commands leave no pipe open, even when their listener throws", async () => {
  await using traced = await Traced.create();
  const pipes = await traced.sh("readlink /proc/self/fd/0 /proc/self/fd/1 /proc/self/fd/2", { input: "unread" });
  let more;
  const onOutput = (_, chunk) => {
    more = new TextDecoder().decode(chunk);
    throw new RangeError();
  };
  await assertRejects(() => traced.start("readlink /proc/self/fd/1; sleep 600", { onOutput }), RangeError);
  await until(
    "they are closed",
    () =>
      ![...Deno.readDirSync("/proc/self/fd")].some(({ name }) =>
        `${pipes}${more}`.includes(attempt(() => Deno.readLinkSync(`/proc/self/fd/${name}`)))
      ),
  );
});

/** Runs a command that must be given up, beside one that must be killed with it. */
async function assertUntraceable(traced, args, pattern) {
  const other = await traced.start("echo up; sleep 600");
  assertEquals((await traced.run(args)).signal, "SIGKILL");
  assertEquals((await other.done).signal, "SIGKILL");
  await assertRejects(() => traced.run(["true"]), StartError);
  assertEquals(traced.untraceable.length, 1);
  assertMatch(traced.untraceable[0], pattern);
  assertEquals((await traced.finish()).gaps, unseen(traced.untraceable[0]));
}

testWithC("a sanitizer's leak check cannot be traced", async () => {
  await using traced = await Traced.create();
  await assertUntraceable(traced, [await traced.compile("return 0;", "-fsanitize=address")], /sanitizer/);
});

for (const args of [["gdb", "-batch", "-nx", "-ex", "run", "/bin/true"], ["strace", "true"]]) {
  testWith(args[0])(`${args[0]} cannot be traced`, async () => {
    await using traced = await Traced.create();
    await assertUntraceable(traced, args, /debugger/);
  });
}

Deno.test("a set-uid program of the user's own is traced", async () => {
  await using traced = await Traced.create();
  await traced.prepare("cp /bin/true own; chmod ug+s own");
  await traced.sh("./own");
  assertEquals([(await traced.finish()).gaps, traced.untraceable], [[], []]);
});

Deno.test("the end of the tracer's own process is not silent", async () => {
  await using traced = await Traced.create();
  await assertUntraceable(traced, [
    "sh",
    "-c",
    "for pid in $(cat /proc/$PPID/task/*/children); do grep -q \"^TracerPid:.$(sed -n 's/^TracerPid:.//p' /proc/$$/status)$\" /proc/$pid/status && [ /proc/$pid/exe -ef /proc/$PPID/exe ] && kill -KILL $pid; done; sleep 600",
  ], /killed a process of the tracer/);
});

Deno.test("a journal that cannot be written ends the trace before the file is made", async () => {
  await using traced = await Traced.create();
  await Deno.mkdir(traced.journal);
  await assertUntraceable(traced, ["touch", "made"], /made the tracer fail/);
  assert(!await traced.project.exists("made"));
});

const BLINDING = {
  "called chroot": `chroot("no-such");`,
  "called mount": `mount("", "no-such", "", 0, 0);`,
  "called setns": `setns(-1, 0);`,
  "took mounts of its own": `unshare(CLONE_NEWNS);`,
  "watched its own system calls": `
    struct sock_filter allow = BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW); struct sock_fprog program = {1, &allow};
    syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &program);`,
  ...Deno.build.arch === "x86_64" && { "ran a program for another architecture": `syscall(0x40000000 | SYS_getpid);` },
};

testWithC("what hides files from the tracer is a gap, and the command runs on", async () => {
  for (const [what, body] of Object.entries(BLINDING)) {
    await using traced = await Traced.create();
    await traced.sh(await traced.compile(`${body} return 0;`));
    assertEquals([(await traced.finish()).gaps, traced.untraceable], [unseen(what), []]);
  }
});
