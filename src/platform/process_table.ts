import { attempt } from "./errors.ts";

/** A process that has not ended. */
export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** Where the system does not tell, the group stands for it. */
  session: number;
  stopped: boolean;
}

/** The system's processes, or none if it does not tell. Zombies are left out: with no init, they stay for ever. */
export function listProcesses(os: string = Deno.build.os): ProcessEntry[] {
  if (os === "windows") return [];
  const rows = os === "linux"
    ? Array.from(readOfEachProcess("stat"), ([pid, stat]) => [String(pid), ...statFields(stat)])
    : askPs();
  return rows.filter(([, state]) => state && !/^[ZX]/.test(state)).map(([pid, state, parent, group, session]) => ({
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    session: Number(session ?? group),
    stopped: state.startsWith("T"),
  }));
}

/** Whether another job has this process's terminal, as after `bg`. Only Linux can tell. */
export function isInBackground(): boolean {
  const stat = Deno.build.os === "linux" && attempt(() => Deno.readTextFileSync("/proc/self/stat"));
  const [, , group, , , foreground] = stat ? statFields(stat) : [];
  return Number(foreground) > 0 && foreground !== group;
}

/** One of Linux's files on each process that this user may ask about. */
export function* readOfEachProcess(file: "stat" | "environ"): Generator<[number, string]> {
  // A /proc that was mounted for another namespace has other numbers, which would signal the wrong processes.
  if (attempt(() => Deno.readLinkSync("/proc/self")) !== String(Deno.pid)) return;
  for (const pid of attempt(() => [...Deno.readDirSync("/proc")].map(({ name }) => Number(name))) ?? []) {
    const text = pid ? attempt(() => Deno.readTextFileSync(`/proc/${pid}/${file}`)) : undefined;
    if (text !== undefined) yield [pid, text];
  }
}

/** Those after the program's name, which may hold blanks and brackets. */
function statFields(stat: string): string[] {
  return stat.slice(stat.lastIndexOf(")") + 2).split(" ");
}

function askPs(): string[][] {
  const args = ["-A", ...["pid=", "stat=", "ppid=", "pgid="].flatMap((column) => ["-o", column])];
  const output = attempt(() => new Deno.Command("/bin/ps", { args }).outputSync().stdout);
  return new TextDecoder().decode(output).split("\n").map((line) => line.trim().split(/\s+/));
}
