/** Whether a process runs. One that has ended and that nobody has collected does not. */
export function isRunning(pid) {
  return /^[^Z]/.test(stateOf(pid));
}

/** Whether a process has been stopped, as by Ctrl-Z. */
export function isStopped(pid) {
  return stateOf(pid).startsWith("T");
}

function stateOf(pid) {
  const { stdout } = new Deno.Command("ps", { args: ["-o", "stat=", "-p", String(pid).trim()] }).outputSync();
  return new TextDecoder().decode(stdout).trim();
}
