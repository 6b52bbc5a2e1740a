import { isInBackground } from "../../platform/process_table.ts";
import { beforeSuspending, print } from "../../platform/stdio.ts";

const [ERASE_RIGHT, ERASE_BELOW] = ["\x1b[K", "\x1b[J"];
/** Goes down a row, scrolling if need be, and keeps the column. */
const DOWN = "\x1bD";
const [SAVE_CURSOR, RESTORE_CURSOR] = ["\x1b7", "\x1b8"];
const [WRAP_OFF, WRAP_ON] = ["\x1b[?7l", "\x1b[?7h"];

let drawn = false;
let guarded = false;

/**
 * Draws lines below the cursor, in place of those drawn before, and puts the cursor back where the log goes on. Erasing
 * them therefore needs no count of rows, which a resize or a typed key would falsify. No mode outlasts the one write,
 * and the cursor is never hidden, so the terminal is right even after SIGKILL.
 */
export function draw(lines: readonly string[]): void {
  // In the background, the rows below the cursor are the shell's.
  if (lines.length === 0 || isInBackground()) return erase();
  guard();
  paint(lines);
  drawn = true;
}

/** Takes away what {@link draw} drew. */
export function erase(): void {
  if (drawn) paint([""]);
  drawn = false;
}

/** Erases from the row after the cursor's: from the top left corner, tmux would first save the screen as history. */
function paint(lines: readonly string[]): void {
  const makeRoom = `${DOWN.repeat(lines.length)}\x1b[${lines.length}A`;
  const content = `\r${DOWN}${ERASE_BELOW}${lines.join(`\r${DOWN}`)}`;
  print("stdout", ERASE_RIGHT + makeRoom + SAVE_CURSOR + WRAP_OFF + content + RESTORE_CURSOR + WRAP_ON);
}

/** The terminal's size, or nothing once it has hung up. */
export function screenSize(): { columns: number; rows: number } | undefined {
  try {
    const { columns, rows } = Deno.consoleSize();
    // A terminal that nobody has sized says 0 by 0.
    return { columns: columns || 80, rows: rows || 24 };
  } catch {
    return undefined;
  }
}

/** Erases before a build file prints, at Ctrl-Z and at an exit. The wrappers stay, as others may have wrapped them. */
function guard(): void {
  if (guarded) return;
  guarded = true;
  addEventListener("unload", erase);
  beforeSuspending.add(erase);
  for (const [name, method] of Object.entries(console)) {
    if (typeof method !== "function" || name === "Console") continue;
    Reflect.set(console, name, (...values: unknown[]): unknown => {
      erase();
      return method.apply(console, values);
    });
  }
}
