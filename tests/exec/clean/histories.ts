/** Random histories of a checkout, and what must hold after each build in them. */

import { assert, assertEquals } from "@std/assert";
import { dirname, join, toFileUrl } from "@std/path";
import * as fc from "fast-check";
import { attempt } from "../../../src/platform/errors.ts";
import { entriesOf, lstatOf, removeTree } from "../../../src/platform/file_system.ts";
import { whyUntraceable } from "../../../src/platform/trace/support.ts";
import { buildInProcess } from "../../support/library.ts";
import { BOZO, bozorc, Project } from "../../support/project.ts";

/** All that a build writes starts with "built", and all that the user writes with "user". */
const TOP = `
class Work extends Runner {
  #work;
  work(work, ...values) { this.#work = work; this.values = values; return this; }
  execute() {
    const put = (path, text) => {
      Deno.mkdirSync((this.root + "/" + path).replace(/[^/]*$/, ""), { recursive: true });
      Deno.writeTextFileSync(this.root + "/" + path, "built " + text);
    };
    // As make does, it takes what is there for current.
    const make = (path, text) => { try { Deno.lstatSync(this.root + "/" + path); } catch { put(path, text); } };
    const list = (folder) => [...Deno.readDirSync(this.root + "/" + folder)].map(({ name }) => name).sort().join();
    this.#work({ put, make, list, source: Deno.readTextFileSync(this.root + "/src/main") }, ...this.values);
  }
}
let fuse = Number(Deno.env.get("KILL_AT"));
for (const name of fuse ? ["renameSync", "removeSync", "writeTextFileSync", "writeFileSync", "mkdirSync"] : []) {
  const original = Deno[name];
  Deno[name] = (...args) => (--fuse === 0 && Deno.kill(Deno.pid, "SIGKILL"), original(...args));
}`;

/** It declares nothing. As make does, it takes what is there for current, so it overwrites nothing of the user's. */
const SCRIPT = `
make() { [ -e "$1" ] || [ -L "$1" ] || { mkdir -p "$(dirname "$1")" && printf "built $(cat src/main)" > "$1"; } || true; }
make "src/$1.obj"; make "seen/$1/a"
rm -rf stage; make stage/d/a
mv -T stage moved || { make moved/d/a; rm -r stage; }
[ ! -e ../kill ] || kill -9 $PPID`;

/** What it makes is the only copy of a file of the user's. */
const TAKE =
  `[ ! -e taken ] || exit 0; if [ $0 = one ]; then mv inbox taken; else cp inbox taken && rm inbox; fi; true`;

function buildFile({ name, cached, scratch, extra, observed }, mayObserve) {
  const observe = (label, script) =>
    observed && mayObserve
      ? `bozo.compileWith("command", (c) => c.label("${label}").observe().run("sh", "-c", ${
        JSON.stringify(script)
      }, "${name}", "${name}"));`
      : "";
  const inputs = cached ? `.inputs("src")` : "";
  return bozorc(
    `${extra ? `bozo.clean("**/*.log");` : ""}
    bozo.prepare(Work, (w) => w.label("generate").inputs("src/main").outputs("src/${name}.gen", "local.ini")
      .work(({ put, source }, name) => { put("src/" + name + ".gen", source); put("local.ini", name); }, "${name}"));
    bozo.compileWith(Work, (w) => w.label("compile")${inputs}.outputs("out/${name}", "build/o")
      .work(({ put, list, source }, name) => {
        put("out/" + name + "/d/a", list("src"));
        if (source.endsWith("bad")) throw new api.BuildError("a bad source");
        put("build/o/a", source);
      }, "${name}"));
    ${observe("script", SCRIPT)}
    ${observe("take", TAKE)}
    ${
      scratch
        ? `bozo.testWith(Work, (w) => w.label("scratch").work(({ make, source }) => {
            make("temp/${name}/t", source); make("build/${name}.o", source); ${extra ? `make("src/run.log", "");` : ""}
          }));`
        : ""
    }
    bozo.packageWith(Work, (w) => w.label("pack").inputs("build/*.sh").outputs("dist/all")
      .work(({ put, list }) => put("dist/all", list("build/o") + list("out/${name}/d"))));`,
    TOP,
  );
}

const place = fc.constantFrom(
  ...["build/make.sh", "build/notes", "build/o/a", "build/o/x", "build/one.o", "build/deep/한 글"],
  ...["temp/notes", "temp/one/t", "temp/one", "temp/repo/file", "temp/a/tree/file", "dist/all", "dist/more"],
  ...["out/one/d/a", "out/one/d/x", "out/two/d/a", "src/one.gen", "src/two.gen", "src/my.log", "local.ini"],
  ...["src/one.obj", "seen/one/a", "seen/one/x", "seen/two", "moved/d/a", "moved/x", "taken"],
);
const settings = fc.record({
  name: fc.constantFrom("one", "two"),
  cached: fc.boolean(),
  scratch: fc.boolean(),
  extra: fc.boolean(),
  observed: fc.boolean(),
});
const action = fc.oneof(
  { weight: 6, arbitrary: fc.record({ write: place, keepsTime: fc.boolean() }) },
  fc.constant({ write: "inbox" }),
  { weight: 3, arbitrary: fc.record({ track: place, edits: fc.boolean() }) },
  { weight: 3, arbitrary: fc.record({ configure: settings }) },
  { weight: 2, arbitrary: fc.record({ source: fc.constantFrom("good", "fine", "good", "bad") }) },
  fc.record({ link: fc.constantFrom("temp/link", "build/o/link", "dist", "temp") }),
  fc.record({ remove: fc.constantFrom("build/o", "out", "temp/one", "moved", "taken", ".bozo/aside", ".bozo/index") }),
  fc.record({ repository: fc.constantFrom("temp/repo", "temp/a/tree", "build/o/clone", "seen/one/clone") }),
  fc.record({ ignore: fc.constantFrom("", "build\n", "*.o\n/build/o\nlocal.ini\n", "temp\ndist\nout\n*.gen\n") }),
  fc.record({ damage: fc.constantFrom("missing", "garbled", "locked") }),
);
const round = fc.record({
  actions: fc.array(action, { maxLength: 4 }),
  step: fc.constantFrom("clean", "compile", "test", "package", "package"),
  killAt: fc.oneof({ weight: 6, arbitrary: fc.constant(0) }, fc.integer({ min: 1, max: 70 })),
});

export const history = fc.tuple(settings, fc.array(round, { minLength: 8, maxLength: 8 }));

/** Each file's text and each link's target by path, outside `.bozo` and the project's own `.git`. */
function filesIn(root, folder = "") {
  return new Map(
    entriesOf(join(root, folder)).flatMap(({ name, isDirectory, isSymlink }) => {
      const path = folder + name;
      if (path === ".bozo" || path === ".git") return [];
      if (isDirectory) return [...filesIn(root, `${path}/`)];
      return [[
        path,
        isSymlink ? `user ${Deno.readLinkSync(join(root, path))}` : Deno.readTextFileSync(join(root, path)),
      ]];
    }),
  );
}

class Checkout {
  writes = 0;
  /** What was committed at each tracked path. */
  tracked = new Map();
  repositories = new Set();
  wasKilled = false;

  constructor(project, source, mayObserve) {
    Object.assign(this, { project, source, mayObserve });
  }

  /** Does what can be done of an action: a path may lie under a file or a link. */
  async apply({ write, keepsTime, track, edits, configure, source, link, remove, repository, ignore, damage }) {
    const { project } = this;
    const path = write ?? track ?? link ?? repository;
    const parts = path?.split("/") ?? [];
    const isPlain = (_, i) => lstatOf(project.path(...parts.slice(0, i + 1)))?.isDirectory ?? true;
    if (!parts.slice(0, -1).every(isPlain)) return;
    const there = path && lstatOf(project.path(path));
    if ((write || track) && (!there || there.isFile)) {
      Deno.mkdirSync(dirname(project.path(path)), { recursive: true });
      const text = `user ${++this.writes}`.padEnd(keepsTime && there ? there.size : 0);
      if (keepsTime && there) await project.run("cp", "-p", path, "../times");
      Deno.writeTextFileSync(project.path(path), text);
      if (keepsTime && there) await project.run("touch", "-r", "../times", path);
      const isNested = [...this.repositories].some((folder) => path.startsWith(`${folder}/`));
      if (track && !isNested && !this.damaged) {
        await project.run("sh", "-c", 'git add -f "$0" && git commit -qm more', path);
        this.tracked.set(path, text);
        if (edits) Deno.writeTextFileSync(project.path(path), `user ${++this.writes}`);
      }
    }
    if (link && !there) {
      Deno.mkdirSync(dirname(project.path(link)), { recursive: true });
      Deno.symlinkSync(join(project.sandbox, "outside"), project.path(link));
    }
    if (repository && !there) {
      await project.write({ [`${repository}/.git/HEAD`]: `user ${++this.writes}`, [`${repository}/a`]: "user a" });
      this.repositories.add(repository);
    }
    if (configure) await project.write({ "bozorc.ts": buildFile(configure, this.mayObserve) });
    if (source) await project.write({ "src/main": source });
    if (ignore !== undefined) await project.write({ ".gitignore": ignore });
    if (remove && !lstatOf(project.path(dirname(remove)))?.isSymlink) removeTree(project.path(remove));
    if (damage && !this.damaged) this.#damage(damage);
  }

  #damage(kind) {
    const [index, lock] = [this.project.path(".git/index"), this.project.path(".git/index.lock")];
    const bytes = Deno.readFileSync(index), { mtime } = Deno.statSync(index);
    // With a later time on its index, git misses an edit that was made in the second of the last commit.
    this.damaged = () => [Deno.writeFileSync(index, bytes), Deno.utimeSync(index, mtime, mtime), removeTree(lock)];
    if (kind === "missing") Deno.removeSync(index);
    if (kind === "garbled") Deno.writeFileSync(index, bytes.subarray(0, 30));
    if (kind === "locked") [Deno.writeTextFileSync(lock, ""), Deno.utimeSync(lock, 1000, 1000)];
  }

  /** `passed`, `killed`, `refused` or the message of the failure. */
  async build(project, { step, killAt = 0 }) {
    if (killAt) {
      const bozo = BOZO.with(-1, join(this.source, "cli.ts"));
      // If the fuse lasts, the observed script kills the build.
      if (killAt % 2) await project.write({ "../kill": "" });
      const run = await project.tryBozo(step, { bozo, env: { KILL_AT: String(killAt) } });
      removeTree(project.path("../kill"));
      return run.code === 137 ? "killed" : outcomeOf(run.summary.error);
    }
    const { build } = await import(toFileUrl(join(this.source, "mod.ts")).href);
    return await buildInProcess(project, { step }, build).then(() => "passed", outcomeOf);
  }

  /** Builds, and checks that nothing is lost and that a fresh copy comes to the same. */
  async check(round) {
    const { project, tracked } = this;
    const before = filesIn(project.root);
    const outcome = await this.build(project, round);
    const after = filesIn(project.root);
    const batches = entriesOf(project.path(".bozo/trash")).filter(({ isDirectory }) => isDirectory);
    const trash = batches.flatMap(({ name }) => [...filesIn(project.path(".bozo/trash", name))])
      .map(([path, text]) => [path.replace(/\.trashed$/, ""), text]);
    const backups = outcome === "killed" ? filesIn(project.path(".bozo/backups")) : new Map();
    const kept = [...trash, ...[...backups].map(([name, text]) => [backups.get(`${name}.path`), text])];

    for (const [path, text] of before) {
      if (!text.startsWith("user") || after.get(path) === text) continue;
      if (path === "inbox" && after.get("taken") === text) continue;
      const isOverwritten = after.get(path)?.startsWith("built");
      assert(!tracked.has(path) || isOverwritten, `the tracked file ${path} was taken away`);
      if (tracked.get(path) === text) continue;
      assert(kept.some((file) => file[0] === path && file[1] === text), `${path} is lost`);
      const isNested = [...this.repositories].some((folder) => path.startsWith(`${folder}/`));
      assert(!isNested || this.wasKilled, `${path} was taken out of its repository`);
    }
    assertEquals([...filesIn(join(project.sandbox, "outside"))], [["file", "user outside"]]);
    this.repositories = new Set([...this.repositories].filter((folder) => after.has(`${folder}/.git/HEAD`)));
    this.wasKilled ||= outcome === "killed";
    // Beside tracked files, one that a build no longer makes cannot be told from one that was saved while it ran.
    const isBesideSource = (path) => [...tracked.keys()].some((other) => other.split("/")[0] === path.split("/")[0]);
    const isOutput = ([path, text]) => text.startsWith("built") && !(/(\.o|\/t)$/.test(path) && isBesideSource(path));
    if (!this.wasKilled) assertEquals(trash.filter(isOutput), [], "outputs are in the trash");
    assert(outcome !== "refused" || this.damaged, "it refused a sound repository");
    this.damaged?.();
    this.damaged = undefined;
    if (outcome === "killed" || outcome === "refused") return outcome;

    const fresh = new Project(project.sandbox, "fresh");
    fresh.env = { ...project.env, BOZO_CACHE_DIR: fresh.path(".bozo/cache") };
    await project.run("cp", "-RP", ".", fresh.root);
    removeTree(fresh.path(".bozo"));
    for (const [path, text] of after) if (text.startsWith("built") && !tracked.has(path)) removeTree(fresh.path(path));
    for (const path of ["out/one/d", "out/two/d"]) attempt(() => Deno.removeSync(fresh.path(path)));
    assertEquals(await this.build(fresh, { step: round.step }), outcome);
    assertEquals(after, filesIn(fresh.root), "a fresh copy gets other files");
    removeTree(fresh.root);
    return outcome;
  }
}

function outcomeOf(error) {
  if (!error) return "passed";
  return error.message.startsWith("Cannot tell which files git tracks")
    ? "refused"
    : error.message.replace(/\/\S*/g, "");
}

/** Plays a history with the bozo whose source is in a folder. Returns each build's outcome. */
export async function play([first, rounds], source, mayObserve = !whyUntraceable()) {
  await using project = await Project.create({
    "bozorc.ts": buildFile(first, mayObserve),
    "src/main": "good",
    "../outside/file": "user outside",
    "../home/.gitconfig": "[user]\nname = Test\nemail = test@example.com\n",
  });
  await project.commit();
  const checkout = new Checkout(project, source, mayObserve), outcomes = [];
  for (const round of rounds) {
    for (const action of round.actions) await checkout.apply(action);
    outcomes.push(await checkout.check(round));
  }
  return outcomes;
}
