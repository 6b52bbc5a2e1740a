import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import * as fc from "fast-check";
import { interpret } from "../../../src/cache/observed/interpret.ts";
import { withMovedContent } from "../../../src/cache/observed/moved_content.ts";
import { childOf, folderOf, isAtOrUnder, Places } from "../../../src/cache/observed/places.ts";
import { propertyOptions } from "../../support/property.ts";
import { CALLS, FileSystem, simulate } from "./simulation.ts";

const RULES = { interpret, withMovedContent, Places };

const ROOT = "/repo/app";
const LAYOUT = { root: ROOT, repository: "/repo", temporary: ["/tmp"], caches: [], toolchains: [], own: [] };
const INSIDE = ["a", "a", "B", "d", "d", "d/a", "d/e", "d/e/a", "e", "e/a"].map((path) => `${ROOT}/${path}`);
const PATHS = [...INSIDE, ...INSIDE, "/repo/b", "/repo/b/a", "/data/a"];

/** A program, the disk that it starts on, what git tracks, and edits that may turn that disk into another. */
function runs(paths) {
  const path = fc.constantFrom(...paths);
  const node = fc.oneof(
    { arbitrary: fc.record({ type: fc.constant("file"), executable: fc.boolean() }), weight: 3 },
    fc.constant({ type: "folder" }),
    fc.constant({ type: "absent" }),
    fc.record({ type: fc.constant("link"), target: fc.oneof(path, fc.constantFrom("a", "e", "../a")) }),
  );
  const edits = (maxLength) => fc.array(fc.tuple(path, node), { maxLength, size: "max" });
  const step = fc.oneof(
    {
      arbitrary: fc.record({ call: fc.constantFrom(...CALLS), path, other: path, isOptional: fc.boolean() }),
      weight: 9,
    },
    fc.record({ call: fc.constant("list"), path: fc.constantFrom(ROOT, "/repo", "/data") }),
  );
  const program = fc.array(step, { minLength: 1, maxLength: 7 });
  return fc.record({ files: edits(6), program, tracked: fc.array(path, { maxLength: 2 }), edits: edits(8) });
}

/** Each file gets a text that no other has. */
function edited(disk, [path, node], text) {
  const copy = new FileSystem(disk);
  copy.force(path, node.type === "file" ? FileSystem.file(`<${text}>`, node) : node);
  return copy;
}

function play({ interpret, withMovedContent, Places }, { files, program, tracked }) {
  const empty = new FileSystem(["/", "/repo", ROOT, "/data", "/tmp"].map((path) => [path, { type: "folder" }]));
  const start = files.reduce((disk, edit, i) => edited(disk, edit, i), empty), places = new Places(LAYOUT);
  const { end, learnt, accesses } = simulate(start, ROOT, program);
  const entriesOf = (path) => end.at(path).type === "folder" ? end.entriesOf(path) : [];
  const found = interpret({
    trace: { accesses: withMovedContent(accesses, ROOT, entriesOf), searched: [], gaps: [] },
    places,
    now: (path) => end.sightOf(end.resolve(path, false)),
    ignores: () => false,
    isProtected: (path) => tracked.includes(path),
    isBuilt: () => false,
  });
  return { start, end, learnt, places, ...found };
}

/** What a read finds. As on a real disk, a link on the way to its path is followed. */
function answerTo(read, disk, places) {
  const [kind, name] = read.split(" ");
  if (kind === "above") return places.ancestors.map((folder) => disk.has(childOf(folder, name))).join();
  const path = disk.resolve(places.pathOf(name), false);
  return kind === "path" ? disk.digestOf(path) : disk.at(path).type === "folder" && disk.entriesOf(path).join();
}

function contentOf(disk) {
  return Object.fromEntries([...disk.keys()].sort().map((path) => [path, disk.digestOf(path)]));
}

/** As clean does it: a folder goes only if it is empty by then. */
function cleaned({ end, outputs }) {
  const disk = new FileSystem(end);
  for (const path of outputs.toReversed()) if (disk.entriesOf(path).length === 0) disk.delete(path);
  return disk;
}

const FOLDERS = [
  "/",
  "/tmp",
  "/tmp/x",
  "/home/me",
  "/home/me/.cache",
  "/home/me/.cache/x",
  "/opt/x",
  "/work",
  "/work/a b",
];
const folder = fc.constantFrom(...FOLDERS);
const below = fc.array(fc.constantFrom("x", "app", "apps", ".hidden", "~", "한 글", "..."), { maxLength: 3 })
  .map((names) => names.map((name) => `/${name}`).join(""));
const under = (folder, rest) => (folder === "/" ? rest : folder + rest) || "/";
const anyPath = fc.tuple(folder, below).map(([folder, rest]) => under(folder, rest));
const layouts = fc.record({ at: folder, inner: below, home: fc.option(folder, { nil: undefined }), toolchain: folder })
  .map(({ at, inner, home, toolchain }) => ({
    ...{ root: under(at, "/app") + inner, repository: under(at, "/app"), home },
    ...{ temporary: ["/tmp"], caches: ["/home/me/.cache"], toolchains: [toolchain], own: [] },
  }));

/** Each has its arbitraries, and a check that is given the rules first. */
const PROPERTIES = {
  "a hit leaves what a run would, on any disk on which the reads find the same": [runs(PATHS), (rules, given) => {
    const { start, end, learnt, places, reads, outputs, objections } = play(rules, given);
    if (objections.length > 0) return;
    const agrees = (disk) => reads.every((read) => answerTo(read, disk, places) === answerTo(read, start, places));
    // The hardest edit: a link takes a folder's place, and leads to all that it held.
    const moved = (disk, path) => {
      const copy = new FileSystem([...disk].map(([at, node]) => [isAtOrUnder(at, path) ? `/moved${at}` : at, node]));
      for (let at = folderOf(`/moved${path}`); at !== "/"; at = folderOf(at)) copy.set(at, { type: "folder" });
      return copy.set(path, { type: "link", target: `/moved${path}` });
    };
    const other = given.edits.reduce((disk, edit, i) => {
      const isMove = edit[1].type === "link" && disk.at(edit[0]).type === "folder" && isAtOrUnder(edit[0], "/repo");
      const next = isMove ? moved(disk, edit[0]) : edited(disk, edit, `edit ${i}`);
      return agrees(next) ? next : disk;
    }, start);
    const restored = new FileSystem([...other, ...outputs.map((path) => [path, end.get(path)])]);
    const run = simulate(other, ROOT, given.program);
    assertEquals([run.learnt, contentOf(run.end)], [learnt, contentOf(restored)], "the hit is wrong");
  }],

  "after clean, a stored run's reads find what was stored for them": [runs(PATHS), (rules, given) => {
    const run = play(rules, given), { start, places, listings, objections } = run;
    if (objections.length > 0) return;
    assertEquals(contentOf(cleaned(run)), contentOf(start), "clean does not undo the run");
    for (const [folder, entries] of listings) {
      const [name] = places.namesOf(folder);
      assertEquals(entries.join(), answerTo(`listing ${name}`, start, places), "a repeat misses");
    }
  }],

  "removing the outputs loses nothing that was there before": [runs([...PATHS, "/tmp/a"]), (rules, given) => {
    const run = play(rules, given), { start, end, outputs } = run;
    const holds = (disk, text) => disk.values().some((node) => node.text?.includes(text));
    for (const [path, { text }] of start) {
      assert(!text || !holds(end, text) || holds(cleaned(run), text), `what ${path} held is lost`);
    }
    const forbidden = outputs.filter((path) => given.tracked.includes(path) || !isAtOrUnder(folderOf(path), ROOT));
    assertEquals(forbidden, [], "these can be no outputs");
  }],

  "each name of a path leads back to it": [layouts, anyPath, ({ Places }, layout, path) => {
    const places = new Places(layout), names = places.namesOf(path);
    assertEquals([...new Set(names.map((name) => places.pathOf(name)))], [path], "a name leads elsewhere");
  }],

  "a path in a checkout has the same names in every clone": [layouts, folder, below, ({ Places }, layout, at, rest) => {
    const repository = under(at, "/clone"), root = repository + layout.root.slice(layout.repository.length);
    const [one, other] = [layout, { ...layout, repository, root }]
      .map((layout) => new Places(layout).namesOf(layout.repository + rest));
    assertEquals(one, other, "the names differ");
  }],

  "no write in a checkout passes for scratch": [layouts, below, ({ Places }, layout, rest) => {
    const path = layout.repository + rest;
    const expected = isAtOrUnder(path, layout.root) ? "project" : "elsewhere";
    assertEquals(new Places(layout).placeOf(path), expected, "a hit would leave that write out");
  }],
};

function check(name, rules, options) {
  const arbitraries = PROPERTIES[name].slice(0, -1), test = PROPERTIES[name].at(-1);
  return fc.assert(fc.property(...arbitraries, (...values) => void test(rules, ...values)), options);
}

for (const name of Object.keys(PROPERTIES)) Deno.test(name, () => check(name, RULES, propertyOptions(2000)));

/** A rule, its file, the text that carries it, what replaces that, and how a property must then fail. */
const BROKEN_RULES = [
  ["an output's place was free", "interpret", "if (isOutermost) inputs.push(access);", "", /hit is wrong/],
  ["a scratch file's place was free", "interpret", "!MADE_UP.test(nameOf(path))", "false", /hit is wrong/],
  ["a listing is a read", "interpret", "reads.add(`listing ${name}`)", "{}", /hit is wrong/],
  ["a folder is a read", "interpret", "return !places.isGiven(path) &&", "return false &&", /hit is wrong/],
  ["a hash outranks a stamp", "interpret", "before.hash !== after.hash", "false", /does not undo/],
  ["a listing lacks the run's own files", "interpret", "!fresh.has(child) &&", "", /repeat misses/],
  ["a run that destroys a file has no outputs", "interpret", "if (hasConsumed)", "if (false)", /is lost/],
  ["a tracked file is no output", "interpret", "else if (run.isProtected(path))", "else if (false)", /no outputs/],
  ["a rename onto a folder may fail", "moved_content", "!held?.has(nameIn(entry))", "true", /is lost/],
  ["a name in the home starts there", "places", "return home + name.slice(1)", "return name.slice(1)", /elsewhere/],
  ["a checkout's names are relative", "places", "if (this.isInRepository(path) &&", "if (false &&", /names differ/],
  ["the innermost folder counts", "places", "b!.length - a!.length", "a!.length - b!.length", /write out/],
];

for (const [rule, file, text, replacement, failure] of BROKEN_RULES) {
  Deno.test(`a property fails without the rule that ${rule}`, async () => {
    const url = new URL(`../../../src/cache/observed/${file}.ts`, import.meta.url);
    const source = await Deno.readTextFile(url);
    assert(source.includes(text), `${file}.ts no longer has the text to break`);
    const broken = source.replace(text, replacement)
      .replace(/from "(\..*)"/g, (_, path) => `from "${new URL(path, url)}"`);
    const rules = { ...RULES, ...await import(`data:application/typescript,${encodeURIComponent(broken)}`) };

    const name = Object.keys(PROPERTIES).find((name) => failure.test(PROPERTIES[name].at(-1).toString()));
    const error = await assertRejects(async () =>
      await check(name, rules, { seed: 1, numRuns: 50_000, endOnFailure: true })
    );
    assertMatch(error.cause.message, failure);
  });
}
