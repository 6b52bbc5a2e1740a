import { assert, assertEquals, assertRejects } from "@std/assert";
import { InterruptedError } from "../../../src/platform/errors.ts";
import { StartError } from "../../../src/platform/process.ts";
import { ENV, Traced } from "./support.ts";

/** Runs a command with and without a tracer, and returns the outcome, which must be the same. */
async function alike(traced, args, options = {}) {
  const outcome = (extra) =>
    traced.run(args, { ...options, ...extra }).catch((error) => {
      assert(error instanceof StartError, error);
      return { message: error.message, remedy: error.remedy };
    });
  const bare = await outcome({ tracer: undefined });
  assertEquals(await outcome({}), bare);
  return bare;
}

Deno.test("a traced command ends as an untraced one does", async () => {
  await using traced = await Traced.create();
  const sh = (line) => alike(traced, ["sh", "-c", line]);
  assertEquals(await sh("echo out; echo err >/dev/stderr; exit 3"), {
    code: 3,
    signal: null,
    stdout: "out\n",
    stderr: "err\n",
  });
  for (const signal of ["TERM", "KILL", "PIPE", "SEGV", "TRAP", "USR1", "SYS", "IO"]) {
    assert((await sh(`ulimit -c 0; kill -${signal} $$`)).code > 128);
  }
});

Deno.test("a traced command starts with the same arguments, variables, descriptors, signals and limits", async () => {
  await using traced = await Traced.create();
  const env = { Z: "last", ...ENV, EMPTY: "", "é": "a\nb=c" };
  assertEquals((await alike(traced, ["env"], { env })).stdout.split("\n").length, 6);
  assertEquals((await alike(traced, ["/usr/bin/env"], { env: {} })).stdout, "");
  assertEquals((await alike(traced, ["printf", "[%s]", "", "a b", "ü"])).stdout, "[][a b][ü]");
  await alike(traced, ["cat", "/proc/self/cmdline", "/proc/self/limits"]);
  await alike(traced, ["grep", "-E", "^(Umask|Sig(Blk|Ign|Cgt|Pnd)|ShdPnd)", "/proc/self/status"]);
  await alike(traced, ["ls", "/proc/self/fd"]);
  await alike(traced, ["sh", "-c", "pwd; readlink /proc/$$/fd/0; grep flags /proc/$$/fdinfo/[12] -h"], { cwd: "/usr" });
  const leads = await alike(traced, [
    "sh",
    "-c",
    "read -r pid _ _ _ group session _ </proc/$$/stat; echo $((group - pid)) $((session - pid))",
  ]);
  assertEquals(leads.stdout, "0 0\n");
});

Deno.test("input and output of any size pass through, and input may go unread", async () => {
  await using traced = await Traced.create();
  const input = "0123456789".repeat(300_000);
  assert((await traced.run(["cat"], { input })).stdout === input);
  assertEquals((await alike(traced, ["true"], { input })).code, 0);
  assertEquals((await alike(traced, ["cat"], { input: "" })).stdout, "");
  assertEquals((await alike(traced, ["cat"])).stdout, "");
});

Deno.test("a command that cannot start fails with the same words", async () => {
  await using traced = await Traced.create({
    orphan: "#!/no/such\n",
    plain: "echo ran $#\n",
    locked: "",
    denied: "#!/etc/passwd\n",
  });
  await traced.prepare("chmod +x orphan plain denied");
  assert((await alike(traced, ["./orphan"])).remedy.includes("interpreter"));
  for (const args of [["./locked"], ["./denied"], ["no-such"], ["echo", "a\0b"], ["echo", "x".repeat(200_000)]]) {
    assert((await alike(traced, args)).message);
  }
  await alike(traced, ["true"], { cwd: "/no/such" });
  await alike(traced, ["./plain", ...Array(20_000).fill("x")]);
  assertEquals((await traced.finish()).gaps, []);
});

Deno.test("Ctrl-C reaches a traced command, which may clean up", async () => {
  await using traced = await Traced.create();
  const abort = new AbortController();
  const command = await traced.start("trap 'echo cleaned >done; exit' INT; echo up; while :; do sleep 0.05; done", {
    signal: abort.signal,
  });
  abort.abort(new InterruptedError("SIGINT"));
  await assertRejects(() => command.done, InterruptedError);
  assertEquals((await traced.finish()).files.done, "absent named written");
});
