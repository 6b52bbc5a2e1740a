import { assert, assertEquals } from "@std/assert";
import { copySync } from "@std/fs";
import { dirname } from "@std/path";
import * as fc from "fast-check";
import { fastestReader } from "../../src/files/linux_file_stat.ts";
import { lstatOf, removeTree } from "../../src/platform/file_system.ts";
import { buildInProcess } from "../support/library.ts";
import { Project } from "../support/project.ts";
import { propertyOptions } from "../support/property.ts";
import { describeTree, projectWith, settled } from "./support.ts";

/** Each runner writes a faithful picture of all that it may read. */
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
}
class Note extends Runner {
  postCompile() {
    Deno.writeTextFileSync(this.root + "/build/tag", Deno.readTextFileSync(this.root + "/note").slice(1), { append: true });
  }
  prePackage() { this.env.NOTE = Deno.readTextFileSync(this.root + "/note").slice(0, 1); }
}`;

const BODY = `
const option = Deno.readTextFileSync(bozo.root + "/option");
bozo.resolveDependenciesWith(Work, (w) => w.label("install").inputs("lock").keeps("deps").work((root) => {
  Deno.mkdirSync(root + "/deps", { recursive: true });
  Deno.copyFileSync(root + "/lock", root + "/deps/package");
}));
bozo.prepare(Work, (w) => w.label("stamp").inputs("outside").envInputs("MODE").outputs("gen/*.stamp").work((root, _, env) => {
  env.STAMP = Deno.readTextFileSync(root + "/outside").slice(0, 1);
  Deno.writeTextFileSync(root + "/gen/" + (env.MODE ?? "unset") + ".stamp", env.HIDDEN ?? "");
}));
bozo.compileWith(Work, (w) => w.label("mirror").option(option).inputs("src").uses("install").outputs("build/out").work((root, option) => {
  mirror(root + "/src", root + "/build/out", (text) => option + picture(root + "/deps") + text);
  if (picture(root + "/src").includes("bad")) throw new api.BuildError("a bad source");
}));
bozo.compileWith("command", (c) => c.label("tag").run("sh", "tag.sh").inputs("tag.sh").uses().outputs("build/tag"));
bozo.parallel(() => {
  bozo.testWith(Work, (w) => w.label("follow").inputs("src").uses("stamp").envInputs("STAMP").outputs("temp/seen").work((root, _, env) =>
    Deno.writeTextFileSync(root + "/temp/seen", env.STAMP + picture(root + "/src", true) + picture(root + "/gen"))));
  bozo.testWith(Work, (w) => w.label("beside").inputs("lock").outputs("temp/beside").work((root) =>
    Deno.writeTextFileSync(root + "/temp/beside", picture(root + "/build"))));
  bozo.testWith(Work, (w) => w.label("behind").inputs("temp/seen").uses("follow").optionalOutputs("logs/*.log").work((root) => {
    if (picture(root + "/temp/seen").includes("six")) Deno.writeTextFileSync(root + "/logs/six.log", "seen");
  }));
});
bozo.packageWith(Work, (w) => w.label("pack").inputs("bozorc.ts").envInputs("NOTE").outputs("dist/all").work((root, _, env) =>
  Deno.writeTextFileSync(root + "/dist/all", env.NOTE + ["build", "temp", "gen", "logs"].map((folder) => picture(root + "/" + folder)).join("|"))));`;

/** Only `tag.sh` names the version's file, so that the version reaches some runners and not others. */
const FILES = {
  ...{ "src/a": "one", "src/d/a": "two", outside: "one", option: "one", lock: "one", note: "one", VERSION: "1.0.0" },
  "tag.sh": "read tag < VERSION; echo $tag > build/tag",
};
const SOURCES = ["bozorc.ts", ...new Set(Object.keys(FILES).map((path) => path.split("/")[0]))];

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
  fc.record({
    write: fc.constantFrom("outside", "option", "lock", "note"),
    text: fc.constantFrom("one", "two", "ten"),
  }),
  fc.record({ write: fc.constant("VERSION"), text: fc.constantFrom("1.0.0", "1.0.1", "2.0.0") }),
  fc.record({ remove: fc.constantFrom("deps", "deps/package", "../cache", "../clone-cache") }),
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
  /** Carries the sources over to the other clone, which has a store of its own, and goes on there. */
  travel: fc.constantFrom(false, false, false, false, true),
});
const setup = fc.record({ portable: fc.boolean(), hooks: fc.boolean(), remote: fc.boolean() });

function copySources(from, to) {
  Deno.mkdirSync(to.root, { recursive: true });
  for (const name of SOURCES) {
    removeTree(to.path(name));
    copySync(from.path(name), to.path(name));
  }
}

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

/** A build's outcome and outputs. An empty `gen` or `logs` is no output: it only holds them. */
async function outcome(project, options) {
  const status = await buildInProcess(project, { jobs: 2, ...options }).then(
    ({ statuses }) => statuses,
    (error) => error.message,
  );
  const tree = JSON.stringify(
    describeTree(project.root, ["build", "temp", "dist", "gen", "logs"]),
    (_, value) =>
      value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).filter(([path]) => path !== "gen" && path !== "logs").sort())
        : value,
  );
  return { status, tree };
}

/** The fresh copy takes the project's place for a moment, so that absolute links mean the same in both. */
async function freshOutcome(project, step) {
  const away = new Project(project.sandbox, "away");
  Deno.renameSync(project.root, away.root);
  copySources(away, project);
  const env = { BOZO_CACHE_DIR: project.path(".bozo/cache"), BOZO_REMOTE_CACHE: undefined };
  const fresh = await outcome(project, { step, env });
  removeTree(project.root);
  Deno.renameSync(away.root, project.root);
  return fresh;
}

const hitsOf = ({ status }) => Object.keys(status).filter((label) => status[label] === "cached");

Deno.test("after any history, a build leaves what a fresh copy with an empty cache gets, and hits where a dry run said", async () => {
  let builds = 0, hits = 0, foreseen = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(round, { minLength: 10, maxLength: 10 }),
      setup,
      async (rounds, { portable, hooks, remote }) => {
        await using first = await projectWith(hooks ? `${BODY} bozo.withHook(Note);` : BODY, FILES, CLASSES);
        let project = first, other = new Project(first.sandbox, "clone");
        Object.assign(first.env, {
          BOZO_PORTABLE_STAT: portable ? "1" : "0",
          BOZO_REMOTE_CACHE: remote ? first.path("../remote") : undefined,
          BOZO_REMOTE_CACHE_WRITE: "1",
          BOZO_REMOTE_CACHE_TIMEOUT: "120",
        });
        other.env = { ...first.env, BOZO_CACHE_DIR: first.path("../clone-cache") };
        for (const { actions, step, pause, travel } of rounds) {
          if (travel) copySources(...[other, project] = [project, other]);
          for (const action of actions) apply(project, action);
          if (pause && !portable) {
            Deno.writeTextFileSync(project.path("../last-write"), step);
            await settled(project.path("../last-write"), fastestReader());
          }
          const sources = describeTree(project.root, SOURCES);
          const predicted = hitsOf(await outcome(project, { step, dryRun: true }));
          const actual = await outcome(project, { step });
          assertEquals(describeTree(project.root, SOURCES), sources);

          const expected = await freshOutcome(project, step);
          assertEquals(actual.tree, expected.tree);
          assertEquals(typeof actual.status, typeof expected.status);
          if (typeof actual.status === "string") assertEquals(actual.status, "a bad source");
          else assertEquals(predicted.filter((label) => actual.status[label] !== "cached"), []);
          builds++;
          hits += hitsOf(actual).length;
          foreseen += predicted.length;
        }
      },
    ),
    { ...propertyOptions(8), endOnFailure: true },
  );
  const counts = `${builds} builds, ${hits} hits, ${foreseen} of them foreseen`;
  assert(foreseen > builds, `the histories must exercise the cache: ${counts}`);
  if (Deno.env.has("PROPERTY_SEED")) console.log(counts);
});
