// Makes docs/images/terminal.png and report.png from real builds of a copy of bozo's source. Needs tmux and Chromium.

import { delay } from "@std/async";
import { copy } from "@std/fs";
import { join, toFileUrl } from "@std/path";
import { chromium } from "playwright-core";
import { removeTree } from "../src/platform/file_system.ts";
import { captureProcess } from "../src/platform/process.ts";
import { findProgram } from "../src/platform/programs.ts";
import { terminalPage } from "./pictures/terminal_page.ts";
import { REPOSITORY } from "./run.ts";

const COPIED = ["VERSION", "cli.ts", "mod.ts", "deno.json", "deno.lock", "scripts", "src", "tests"];
const EDITED = ["tests/report/servers/agents.ts", "tests/cli/completions/shells_test.ts"];
const ARGUMENTS = ["package", "-j", "3", "--report", "temp/build.html"];

/** The moment for the terminal's picture: two runners are well on their way. */
const BUSY = /(━{6}.*of about[^]*){2}/;

const scratch = await Deno.makeTempDir();
const root = join(scratch, "bozo");
const bozo = [Deno.execPath(), "run", "-A", "--config", join(REPOSITORY, "deno.json"), join(REPOSITORY, "cli.ts")];
const env = { ...Deno.env.toObject(), BOZO_CACHE_DIR: join(scratch, "cache"), NO_COLOR: "", CI: "", LC_ALL: "C.UTF-8" };
const tmux = ["tmux", "-u", "-f", "/dev/null", "-S", join(scratch, "tmux")];

try {
  await Deno.mkdir(root);
  for (const name of COPIED) await copy(join(REPOSITORY, name), join(root, name));
  await Deno.writeTextFile(join(root, "bozorc.ts"), 'export { default } from "./scripts/pictures/pictured_build.ts";');
  await inProject([...bozo, ...ARGUMENTS]);
  for (const path of EDITED) await Deno.writeTextFile(join(root, path), "// An edit.\n", { append: true });
  await Deno.writeTextFile(
    join(scratch, "terminal.html"),
    terminalPage(`bozo ${ARGUMENTS.join(" ")}`, await buildInTerminal()),
  );
  await photograph();
} finally {
  removeTree(scratch);
}

async function inProject(args: readonly string[]): Promise<string> {
  const { code, stdout, stderr } = await captureProcess(args, { cwd: root, env });
  if (code !== 0) throw new Error(`${args.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Builds in tmux, and returns what the terminal showed while it was busy. */
async function buildInTerminal(): Promise<string> {
  await inProject([
    ...tmux,
    "new-session",
    "-d",
    "-x",
    "100",
    "-y",
    "60",
    "sh",
    "-c",
    '"$@"; cat',
    "sh",
    ...bozo,
    ...ARGUMENTS,
  ]);
  try {
    let busy: string | undefined;
    for (let screen = ""; !/Build (passed|failed)|error.*:/.test(screen); await delay(100)) {
      screen = await inProject([...tmux, "capture-pane", "-p", "-e"]);
      if (BUSY.test(screen)) busy ??= screen;
    }
    if (busy === undefined || busy.includes(scratch)) throw new Error(`No screen is fit for a picture:\n${busy}`);
    return busy;
  } finally {
    await inProject([...tmux, "kill-server"]);
  }
}

async function photograph(): Promise<void> {
  await using browser = await chromium.launch({ executablePath: findProgram("chromium", env, ".") });
  const page = await browser.newPage({ viewport: { width: 1100, height: 200 } });
  const images = join(REPOSITORY, "docs", "images");
  await page.goto(toFileUrl(join(root, "temp", "build.html")).href);
  await page.screenshot({ path: join(images, "report.png"), fullPage: true });
  await page.goto(toFileUrl(join(scratch, "terminal.html")).href);
  await page.locator("pre").screenshot({ path: join(images, "terminal.png"), omitBackground: true });
}
