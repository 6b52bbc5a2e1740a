import * as fc from "fast-check";
import { checkHistories } from "./histories.ts";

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

Deno.test("after any history, a build leaves what a fresh copy with an empty cache gets, and hits where a dry run said", () => {
  const model = {
    body: BODY,
    files: FILES,
    isSource: (path) => SOURCES.includes(path.split("/")[0]),
    // An empty `gen` or `logs` is no output: it only holds them.
    isOutput: (path) => /^(build|temp|dist|gen\/|logs\/)/.test(path),
    failure: /^a bad source$/,
  };
  return checkHistories(fc.constant(model), action, 5);
});
