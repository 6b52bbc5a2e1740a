import { assert, assertEquals } from "@std/assert";
import { dirname } from "@std/path";
import * as fc from "fast-check";
import { lstatOf, removeTree } from "../../src/platform/file_system.ts";
import { buildInProcess } from "../support/library.ts";
import { Project } from "../support/project.ts";
import { propertyOptions } from "../support/property.ts";
import { describeTree, projectWith } from "./support.ts";

/** Four runners in a chain. Each writes a faithful picture of all that it may read. */
const CLASSES = `
const names = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
function mirror(from, to, decorate) {
  const info = Deno.lstatSync(from);
  if (info.isSymlink) return Deno.symlinkSync(Deno.readLinkSync(from), to);
  if (info.isFile) return Deno.writeTextFileSync(to, decorate(Deno.readTextFileSync(from)), { mode: info.mode & 0o100 ? 0o755 : 0o644 });
  Deno.mkdirSync(to);
  for (const name of names(from)) mirror(from + "/" + name, to + "/" + name, decorate);
}
function picture(path, follow) {
  const info = Deno.lstatSync(path);
  if (info.isDirectory) return names(path).map((name) => name + "(" + picture(path + "/" + name, follow) + ")").join();
  if (info.isFile) return (info.mode & 0o100) + Deno.readTextFileSync(path);
  return "->" + Deno.readLinkSync(path) + (follow && Deno.readLinkSync(path).endsWith("/outside") ? Deno.readTextFileSync(path) : "");
}
class Work extends Runner {
  #work; #option;
  work(work) { this.#work = work; return this; }
  option(option) { this.#option = option; return this; }
  execute() { this.#work(this.root, this.#option, this.env); }
}`;

const BODY = `
const option = Deno.readTextFileSync(bozo.root + "/option");
bozo.prepare(Work, (w) => w.label("stamp").inputs("outside").envInputs("MODE").outputs("gen/*.stamp").work((root, _, env) => {
  env.STAMP = Deno.readTextFileSync(root + "/outside").slice(0, 1);
  Deno.writeTextFileSync(root + "/gen/" + (env.MODE ?? "unset") + ".stamp", env.HIDDEN ?? "");
}));
bozo.compileWith(Work, (w) => w.label("mirror").option(option).inputs("src").uses().outputs("build/out").work((root, option) => {
  mirror(root + "/src", root + "/build/out", (text) => option + text);
  if (picture(root + "/src").includes("bad")) throw new api.BuildError("a bad source");
}));
bozo.testWith(Work, (w) => w.label("follow").inputs("src").uses("stamp").envInputs("STAMP").outputs("temp/seen").work((root, _, env) =>
  Deno.writeTextFileSync(root + "/temp/seen", env.STAMP + picture(root + "/src", true) + picture(root + "/gen"))));
bozo.packageWith(Work, (w) => w.label("pack").inputs("bozorc.ts").outputs("dist/all").work((root) =>
  Deno.writeTextFileSync(root + "/dist/all", ["build", "temp", "gen"].map((folder) => picture(root + "/" + folder)).join("|"))));`;

const source = fc.constantFrom("src/a", "src/b", "src/d", "src/d/a", "src/d/e/c", "src/한 글");
const output = fc.constantFrom(
  "build/out",
  "build/out/a",
  "build/out/d",
  "build/out/d/a",
  "build/out/x",
  "gen/x.stamp",
  "temp/seen",
  "dist/all",
);
const place = fc.oneof({ arbitrary: source, weight: 2 }, { arbitrary: output, weight: 1 });
const text = fc.constantFrom("one", "two", "one", "two", "six", "bad");
const action = fc.oneof(
  { arbitrary: fc.record({ write: place, text }), weight: 3 },
  fc.record({ write: fc.constantFrom("outside", "option"), text: fc.constantFrom("one", "two", "ten") }),
  fc.record({ remove: fc.oneof(place, fc.constantFrom("build", ".bozo", ".bozo/aside", ".bozo/index")) }),
  fc.record({ rename: source, to: source }),
  fc.record({ chmod: place, mode: fc.constantFrom(0o755, 0o744, 0o644) }),
  fc.record({ link: place, target: fc.constantFrom("a", "nowhere", "outside") }),
  fc.record({ mkdir: place }),
  fc.record({ variable: fc.constantFrom("MODE", "HIDDEN"), value: fc.constantFrom(undefined, "", "x", "y") }),
);
const round = fc.record({
  actions: fc.array(action, { maxLength: 3 }),
  step: fc.constantFrom("clean", "prepare", "compile", "test", "package", "package", "package"),
  /** Lets the stamps grow old enough to be trusted. */
  pause: fc.boolean(),
});

/** Does what can be done of an action: a path may be missing, or lie under a file. */
function apply(project, { write, text, remove, rename, to, chmod, mode, link, target, mkdir, variable, value }) {
  if (variable) return project.env[variable] = value;
  const path = project.path(write ?? remove ?? rename ?? chmod ?? link ?? mkdir);
  try {
    if (write || link) Deno.mkdirSync(dirname(path), { recursive: true });
    if (write) {
      // Written through a link among the outputs, it would make a file that is neither source nor output.
      if (lstatOf(path)?.isSymlink && !write.startsWith("src")) removeTree(path);
      Deno.writeTextFileSync(path, text);
      // The hardest case: every edit keeps the size and the time.
      Deno.utimeSync(path, 1000, 1000);
    }
    if (remove || link) removeTree(path);
    if (link) Deno.symlinkSync(target === "outside" ? project.path("outside") : target, path);
    if (rename) Deno.renameSync(path, project.path(to));
    if (chmod && Deno.lstatSync(path).isFile) Deno.chmodSync(path, mode);
    if (mkdir) Deno.mkdirSync(path, { recursive: true });
  } catch (error) {
    if (!error.code) throw error;
  }
}

/** A build's outcome and outputs. An empty `gen` is no output: it only holds them. */
async function outcome(project, options) {
  const status = await buildInProcess(project, options).then(({ statuses }) => statuses, (error) => error.message);
  const tree = JSON.stringify(
    describeTree(project.root, ["build", "temp", "dist", "gen"]),
    (_, value) =>
      value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).filter(([path]) => path !== "gen").sort())
        : value,
  );
  return { status, tree };
}

Deno.test("after any history, a build leaves what a fresh copy with an empty cache gets", async () => {
  let builds = 0, hits = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(round, { minLength: 10, maxLength: 10 }), fc.boolean(), async (rounds, portable) => {
      await using project = await projectWith(BODY, {
        "src/a": "one",
        "src/d/a": "two",
        "outside": "one",
        "option": "one",
      }, CLASSES);
      project.env.BOZO_PORTABLE_STAT = portable ? "1" : "0";
      for (const { actions, step, pause } of rounds) {
        for (const action of actions) apply(project, action);
        if (pause && !portable) await new Promise((resolve) => setTimeout(resolve, 35));
        const sources = describeTree(project.root, ["src", "outside"]);
        const actual = await outcome(project, { step });
        assertEquals(describeTree(project.root, ["src", "outside"]), sources);

        // The fresh copy takes the project's place for a moment, so that absolute links mean the same in both.
        const away = new Project(project.sandbox, "away");
        Deno.renameSync(project.root, away.root);
        await away.run("sh", "-c", "mkdir ../project && cp -RPp src outside option bozorc.ts ../project");
        const expected = await outcome(project, { step, env: { BOZO_CACHE_DIR: project.path(".bozo/cache") } });
        removeTree(project.root);
        Deno.renameSync(away.root, project.root);

        assertEquals(actual.tree, expected.tree);
        assertEquals(typeof actual.status, typeof expected.status);
        builds++;
        hits += Object.values(actual.status).filter((status) => status === "cached").length;
      }
    }),
    { ...propertyOptions(12), endOnFailure: true },
  );
  assert(hits > builds / 4, `the histories must exercise the cache: ${builds} builds, ${hits} hits`);
});
