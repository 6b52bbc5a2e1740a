/** Any text as a Markdown code block, in a fence that nothing in it can close. */
export function codeBlock(text: string): string {
  const fence = ticksAround(text, 3);
  return `${fence}\n${text}\n${fence}`;
}

/** Any text as Markdown code within a line. */
export function codeSpan(text: string): string {
  const ticks = ticksAround(text, 1);
  return `${ticks} ${text} ${ticks}`;
}

function ticksAround(text: string, least: number): string {
  return "`".repeat(text.matchAll(/`+/g).reduce((most, [run]) => Math.max(most, run.length + 1), least));
}
