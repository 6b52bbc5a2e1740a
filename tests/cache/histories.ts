/** Random histories of two clones, and what must hold after each build in them. A model says what is built. */

import { assert, assertEquals } from "@std/assert";
import { copySync } from "@std/fs";
import { dirname } from "@std/path";
import * as fc from "fast-check";
import { fastestReader } from "../../src/files/linux_file_stat.ts";
import { entriesOf, lstatOf, removeTree } from "../../src/platform/file_system.ts";
import { buildInProcess } from "../support/library.ts";
import { Project } from "../support/project.ts";
import { propertyOptions } from "../support/property.ts";
import { describeTree, projectWith, settled } from "./support.ts";

/** Each runner writes a faithful picture of all that it may read. */
export const CLASSES = `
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

function topNames({ root }) {
  return entriesOf(root).map(({ name }) => name).filter((name) => name !== ".bozo");
}

function copySources(from, to, { isSource }) {
  Deno.mkdirSync(to.root, { recursive: true });
  for (const name of topNames(to).filter(isSource)) {
    // The other clone keeps the outputs that lie beside its sources.
    for (const path of Object.keys(describeTree(to.root, [name])).reverse().filter(isSource)) {
      if (!lstatOf(to.path(path)).isDirectory || entriesOf(to.path(path)).length === 0) removeTree(to.path(path));
    }
  }
  for (const path of Object.keys(describeTree(from.root, topNames(from).filter(isSource))).filter(isSource)) {
    if (lstatOf(from.path(path)).isDirectory) Deno.mkdirSync(to.path(path), { recursive: true });
    else copySync(from.path(path), to.path(path));
  }
}

/** Does what can be done of an action: a path may be missing, or lie under a file. */
function apply(project, action) {
  const { write, edit, text, remove, rename, to, chmod, mode, link, target, mkdir, variable, value } = action;
  if (variable) return project.env[variable] = value?.replaceAll("<sandbox>", project.sandbox);
  const path = project.path(write ?? edit ?? remove ?? rename ?? chmod ?? link ?? mkdir);
  try {
    if (write || link) Deno.mkdirSync(dirname(path), { recursive: true });
    if (write || (edit && Deno.realPathSync(path) === path && lstatOf(path).isFile)) {
      // Written through a link among the outputs, it would make a file that is neither source nor output.
      if (lstatOf(path)?.isSymlink && !write.startsWith("src")) removeTree(path);
      Deno.writeTextFileSync(path, text);
      if (text.startsWith("#!")) Deno.chmodSync(path, 0o755);
      // The hardest case: every edit keeps the size and the time.
      Deno.utimeSync(path, 1000, 1000);
    }
    if (remove || link) removeTree(path);
    if (link) Deno.symlinkSync(target === "outside" ? project.path("outside") : target, path);
    if (rename) Deno.renameSync(path, project.path(to));
    if (rename && target) Deno.symlinkSync(target, path);
    if (chmod && Deno.lstatSync(path).isFile) Deno.chmodSync(path, mode);
    if (mkdir) Deno.mkdirSync(path, { recursive: true });
  } catch (error) {
    if (!error.code) throw error;
  }
}

/** All in a project that passes a test, by path. */
function treeOf(project, counts) {
  const tree = describeTree(project.root, topNames(project));
  return Object.fromEntries(Object.entries(tree).filter(([path]) => counts(path)).sort());
}

/** A build's outcome and outputs. */
async function outcome(project, { isOutput }, options) {
  const { statuses, failure, reasons, warnings } = await buildInProcess(project, { jobs: 2, ...options })
    .catch(({ message }) => ({ failure: message.replaceAll(project.root, "") }));
  return { statuses, failure, reasons, warnings, tree: treeOf(project, isOutput) };
}

/**
 * The fresh copy takes the project's place for a moment, so that absolute links mean the same in both. It observes
 * nothing, so its outputs are what the commands themselves make.
 */
async function freshOutcome(project, model, step) {
  const away = new Project(project.sandbox, "away");
  Deno.renameSync(project.root, away.root);
  copySources(away, project, model);
  const env = { BOZO_CACHE_DIR: project.path(".bozo/cache"), BOZO_REMOTE_CACHE: undefined, BOZO_OBSERVE: "0" };
  const fresh = await outcome(project, model, { step, env });
  removeTree(project.root);
  Deno.renameSync(away.root, project.root);
  return fresh;
}

function labelsWith(status, { statuses = {} }) {
  return Object.keys(statuses).filter((label) => statuses[label] === status);
}

async function playRound(project, model, step, counts) {
  const sources = treeOf(project, model.isSource);
  const dryRun = await outcome(project, model, { step, dryRun: true });
  const predicted = labelsWith("cached", dryRun).filter((label) => !model.mayMispredict?.(label, dryRun));
  const actual = await outcome(project, model, { step });
  assertEquals(treeOf(project, model.isSource), sources);

  const expected = await freshOutcome(project, model, step);
  assertEquals(actual.tree, expected.tree);
  assertEquals(actual.failure, expected.failure);
  counts.builds++;
  if (actual.failure) return assert(model.failure.test(actual.failure), actual.failure);
  assertEquals(predicted.filter((label) => actual.statuses[label] !== "cached"), [], "a dry run said that these hit");
  counts.hits += labelsWith("cached", actual).length;
  counts.foreseen += predicted.length;
  if (!model.mayRunAgain) return;

  const repeat = await outcome(project, model, { step });
  assertEquals(repeat.tree, expected.tree, "a repeat has other outputs");
  const ran = labelsWith("ran", repeat).filter((label) => !model.mayRunAgain(label, actual));
  assertEquals(ran.map((label) => [label, repeat.reasons[label]]), [], `a repeat ran these: ${actual.warnings}`);
  counts.repeats++;
}

/**
 * Plays histories of ten builds. `models` gives the build file's `body` and the first `files`; says of a path whether it
 * `isSource` or `isOutput`; and has the `failure` that a bad source causes. With `mayRunAgain`, each build is repeated.
 */
export async function checkHistories(models, action, numRuns) {
  const round = fc.record({
    actions: fc.array(action, { maxLength: 3 }),
    step: fc.constantFrom("clean", "prepare", "compile", "test", "package", "package", "package"),
    /** Lets the stamps grow old enough to be trusted. */
    pause: fc.boolean(),
    /** Carries the sources over to the other clone, which has a store of its own, and goes on there. */
    travel: fc.constantFrom(false, false, false, false, true),
  });
  const setup = fc.record({ portable: fc.boolean(), hooks: fc.boolean(), remote: fc.boolean() });
  const counts = { builds: 0, repeats: 0, hits: 0, foreseen: 0 };
  const play = async (model, rounds, { portable, hooks, remote }) => {
    await using first = await projectWith(model.body + (hooks ? "bozo.withHook(Note);" : ""), model.files, CLASSES);
    let project = first, other = new Project(first.sandbox, "clone");
    Object.assign(first.env, {
      BOZO_PORTABLE_STAT: portable ? "1" : "0",
      BOZO_REMOTE_CACHE: remote ? first.path("../remote") : undefined,
      BOZO_REMOTE_CACHE_WRITE: "1",
      BOZO_REMOTE_CACHE_TIMEOUT: "120",
    });
    other.env = { ...first.env, BOZO_CACHE_DIR: first.path("../clone-cache") };
    for (const [i, { actions, step, pause, travel }] of rounds.entries()) {
      if (travel) copySources(...[other, project] = [project, other], model);
      for (const action of actions) apply(project, action);
      if (pause && !portable) {
        Deno.writeTextFileSync(project.path("../last-write"), step);
        await settled(project.path("../last-write"), fastestReader());
      }
      await playRound(project, model, step, counts).catch((error) => {
        throw new Error(`In round ${i + 1}: ${error.message}`, { cause: error });
      });
    }
  };
  await fc.assert(
    fc.asyncProperty(models, fc.array(round, { minLength: 10, maxLength: 10 }), setup, play),
    { ...propertyOptions(numRuns), endOnFailure: true },
  );
  const { builds, repeats, hits, foreseen } = counts;
  const summary = `${builds} builds and ${repeats} repeats; ${hits} hits in the builds, ${foreseen} of them foreseen`;
  assert(foreseen > builds / 4, `the histories must exercise the cache: ${summary}`);
  if (Deno.env.has("PROPERTY_SEED")) console.log(summary);
}
