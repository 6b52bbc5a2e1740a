import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { locate, testWith } from "../../support/needs.ts";
import { isRunning } from "../../support/processes.ts";
import { REPOSITORY, Running } from "../../support/project.ts";
import { until } from "../../support/until.ts";
import { Traced } from "./support.ts";

const PROGRAM = join(import.meta.dirname, "program.ts");
const IS_ROOT = Deno.uid() === 0;

/** Starts `program.ts` in a process of its own, under the command `before`. */
function start({ root }, line, { before = [], permissions = ["-A"] } = {}) {
  const [program, ...args] = [
    ...before,
    Deno.execPath(),
    "run",
    ...permissions,
    "--config",
    join(REPOSITORY, "deno.json"),
    PROGRAM,
    line,
  ];
  return new Running(
    new Deno.Command(program, { args, cwd: root, stdin: "null", stdout: "piped", stderr: "piped" }).spawn(),
  );
}

async function outcomeOf(running) {
  const { code, stdout, output } = await running.done;
  assertEquals(code, 0, output);
  return JSON.parse(stdout);
}

Deno.test("a program that has traced a command ends by itself", async () => {
  await using traced = await Traced.create({ input: "" });
  const outcome = await outcomeOf(start(traced, "cat input; sleep 600 & exit 3"));
  assertEquals(outcome, { code: 3, gaps: [], untraceable: [], files: { input: "file" } });
});

Deno.test("nothing survives SIGKILL of the tracing program, not even a daemon", async () => {
  await using traced = await Traced.create();
  const running = start(traced, "trap '' TERM HUP; setsid sh -c 'sleep 600 & echo $! $$ up'; sleep 600");
  await running.printed("up");
  const threads = `/proc/${running.child.pid}/task`;
  const children = [...Deno.readDirSync(threads)].map(({ name }) =>
    Deno.readTextFileSync(`${threads}/${name}/children`)
  );
  const pids = `${running.stderr} ${children.join(" ")}`.match(/\d+/g);
  assertEquals(pids.length, 4);
  running.kill("SIGKILL");
  await running.done;
  await until("all have ended", () => !pids.some(isRunning));
});

/** A program that runs another with a filter that answers one call in this way. */
function filtering(traced, call, action, flags = 0) {
  return traced.compile(`
    struct sock_filter filter[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0), BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_${call}, 0, 1),
      BPF_STMT(BPF_RET, ${action}), BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog program = {4, filter};
    OK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)); OK(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, ${flags}, &program));
    OK(execv(argv[1], argv + 1));`);
}

testWith("gcc")(
  "a kernel that refuses a call, or gives one to a listener, is found out before any command runs",
  async () => {
    await using traced = await Traced.create();
    const denied = "SECCOMP_RET_ERRNO | EPERM";
    for (
      const [filter, refused] of [
        [["ptrace", denied], "ptrace failed: Operation not permitted"],
        [["seccomp", denied], "system calls do not reach the tracer"],
        [["process_vm_readv", denied], "the memory of a process cannot be read"],
        [
          ["connect", "SECCOMP_RET_USER_NOTIF", "SECCOMP_FILTER_FLAG_NEW_LISTENER"],
          "system calls do not reach the tracer",
        ],
      ]
    ) {
      const before = [await filtering(traced, ...filter)];
      const running = start(traced, "touch ran", { before });
      assertEquals([await outcomeOf(running), running.stderr], [{ refused }, ""]);
    }
    assert(!await traced.project.exists("ran"));
  },
);

Deno.test("a program with too few permissions is refused, with no prompt", async () => {
  await using traced = await Traced.create();
  for (const permissions of [["-A", "--deny-ffi"], ["--allow-read", "--allow-ffi"]]) {
    assertEquals(await outcomeOf(start(traced, "true", { permissions })), { refused: "that needs Deno's --allow-all" });
  }
});

Deno.test("a traced program cannot trace, and says so without disturbing its own tracer", async () => {
  await using traced = await Traced.create();
  const args = [Deno.execPath(), "run", "-A", "--config", join(REPOSITORY, "deno.json"), PROGRAM, "true"];
  const { stdout } = await traced.run(args, { env: { ...Deno.env.toObject(), DENO_NO_UPDATE_CHECK: "1" } });
  assertEquals([JSON.parse(stdout), traced.untraceable], [{ refused: "bozo is itself being traced" }, []]);
});

/** Runs `program.ts` as an ordinary user. Root's checkout and caches may be closed to one, so it gets copies. */
async function asOrdinaryUser(traced) {
  if (!IS_ROOT) return (line) => outcomeOf(start(traced, line));
  const { sandbox } = traced.project, deno = join(sandbox, "deno"), bundle = join(sandbox, "program.js");
  const worker = join(REPOSITORY, "src/platform/trace/trace_worker.ts");
  for (const [source, output] of [[PROGRAM, bundle], [worker, join(sandbox, "trace_worker.js")]]) {
    const args = ["bundle", "--quiet", "--output", output, source];
    assert((await new Deno.Command(Deno.execPath(), { args, cwd: REPOSITORY, stderr: "inherit" }).output()).success);
  }
  await Deno.link(Deno.execPath(), deno).catch(() => Deno.copyFile(Deno.execPath(), deno));
  await traced.prepare("chmod 755 ..; chown 65534 . ../home");
  return (line) => {
    const args = ["--reuid=65534", "--regid=65534", "--clear-groups", deno, "run", "-A", bundle, line];
    const options = {
      args,
      cwd: traced.root,
      env: { HOME: traced.project.home, DENO_NO_UPDATE_CHECK: "1" },
      clearEnv: true,
    };
    return outcomeOf(
      new Running(new Deno.Command(locate("setpriv"), { ...options, stdout: "piped", stderr: "piped" }).spawn()),
    );
  };
}

testWith("gcc", "setpriv", "setcap", "su")(
  "an ordinary user can trace, and learns of what only root could see",
  async () => {
    await using traced = await Traced.create({ input: "", orphans: "" });
    const hiding = await traced.compile(`prctl(PR_SET_DUMPABLE, 0); OK(open("input", 0)); return 0;`);
    const trace = await asOrdinaryUser(traced);

    const line =
      "cat input; mkdir -m 0 shut; [ ! -e shut/x ]; rmdir shut; ls -l /proc/1/; (sleep 0.01 && cat orphans &) | cat";
    const files = { input: "file", shut: "absent", "shut/x": "other", orphans: "file" };
    assertEquals(await trace(line), { code: 0, gaps: [], untraceable: [], files });

    const hidden = await trace(hiding);
    assertEquals([hidden.code, hidden.gaps], [0, [{ kind: "unseen", what: "ran a program that hides its memory" }]]);

    // Only root can give a program capabilities.
    if (IS_ROOT) await traced.prepare(`cp /bin/true capable; ${locate("setcap")} cap_net_raw+p capable`);
    for (const line of ["su --version", ...IS_ROOT ? ["./capable"] : []]) {
      assertMatch((await trace(line)).untraceable.join(), /^runs ".*(su|capable)", which takes rights of its own$/);
    }
  },
);
