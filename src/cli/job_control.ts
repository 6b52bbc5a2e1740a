import { linuxLibrary } from "../platform/linux_library.ts";
import { ProcessGroup } from "../platform/process_group.ts";
import { beforeSuspending } from "../platform/stdio.ts";
import { noteContinued, sleep } from "../platform/timers.ts";

const LINUX_SIGTSTP = 20;

/** Room for a `struct sigaction`. All zeros ask for the default action. */
const ACTION_BYTES = 256;

/** Makes Ctrl-Z stop the commands too, and `fg` continue them. In their own sessions, they hear neither. */
export function followJobControl(): void {
  let isWanted = false;
  Deno.addSignalListener("SIGCONT", () => {
    isWanted = false;
    noteContinued();
  });
  Deno.addSignalListener("SIGTSTP", async () => {
    isWanted = true;
    // Behind a launcher such as `npx`, which stops at once, `fg` may have come while bozo was too busy to hear either.
    await sleep(5);
    if (!isWanted) return;
    isWanted = false;
    for (const tidy of beforeSuspending) tidy();
    using _commands = ProcessGroup.suspendAll();
    stopSelf();
  });
}

/**
 * Returns once this process is continued. SIGTSTP's own action is better than SIGSTOP: the system skips it where no
 * shell is there to continue the job, as under `ssh -t` or `docker run -it`.
 */
function stopSelf(): void {
  const libc = linuxLibrary("libc.so.6", {
    sigaction: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
    raise: { parameters: ["i32"], result: "i32" },
  });
  const listener = new Uint8Array(ACTION_BYTES);
  if (libc?.sigaction(LINUX_SIGTSTP, new Uint8Array(ACTION_BYTES), listener) !== 0) {
    return Deno.kill(Deno.pid, "SIGSTOP");
  }
  libc.raise(LINUX_SIGTSTP);
  libc.sigaction(LINUX_SIGTSTP, listener, null);
}
