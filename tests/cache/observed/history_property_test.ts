/** The histories of `../histories.ts`, with random shell scripts that declare nothing among declared runners. */

import * as fc from "fast-check";
import { whyUntraceable } from "../../../src/platform/trace/support.ts";
import { checkHistories } from "../histories.ts";

/** `show` follows one include, which is a file that holds `@` and a path. `tree` prints all that lies at its paths. */
const HELPERS = `exec 2>/dev/null
show() { for f; do t=; read -r t < "$f"; echo "$f=$t"; case $t in @*) t2=; read -r t2 < "\${t#@}"; echo "$t2";; esac; done; }
tree() {
  for p; do
    if [ -L "$p" ]; then echo "$p -> $(readlink "$p")"
    elif [ -d "$p" ]; then echo "$p/"; tree "$p"/*
    elif [ -f "$p" ]; then [ -x "$p" ] && echo executable; echo "$p: $(cat "$p")"; fi
  done
}
put() { echo "$text" > "$1"; }
has() { case $text in *$1*) ;; *) false;; esac; }
`;

const READS_OF_SOURCES = [
  "show src/a",
  "show src/b src/d/a",
  "[ -e option ] && show option",
  "echo src/* src/*/*",
  "show src/*",
  "find src -type f | sort",
  "[ -L src/d ] && echo link; show src/d/a",
  "[ -x src/a ] && echo executable; readlink src/b",
  "(cd src/d && show ../a)",
  "tree src",
  "show ../shared/a",
  "echo ../shared/*",
  'show "$HOME/.settings"',
  "tool",
  "show lib/*.c",
];

/** Of what earlier runners made, and of the places that later ones fill. */
const READS_OF_OUTPUTS = [
  "echo lib/*",
  "show lib/*.o",
  "tree out",
  "show out/first out/second out/third out/first/x",
  "tree build",
  "echo build/* dist/* temp/*",
  "show build/copy/a build/tag",
  "tree gen-*",
  "ls",
  "find out lib -type l",
];

/** Each leaves `$text` somewhere. `$n` is the runner's name, and `$to` a folder that it shares with others. */
const WRITES = [
  "put lib/$n.o",
  "put lib/$n-${#text}.o",
  "has two && put lib/$n-two.o",
  "[ -e lib/$n-made.o ] || put lib/$n-made.o",
  'echo "$text" >> lib/$n-log.o',
  "put lib/$n-run.o; has two && chmod +x lib/$n-run.o",
  "ln -s ../src/a lib/$n-link.o",
  "put $n.tmp; mv $n.tmp lib/$n-moved.o",
  "put lib/$n-one.o; ln lib/$n-one.o lib/$n-same.o",
  "t=$(mktemp); put $t; cp $t lib/$n-temp.o; rm $t",
  "mkdir -p $to/d/e; put $to/d/e/$n; ls $to/d/e > $to/d/$n",
  "mkdir -p $to; if has two; then mkdir $to/$n; put $to/$n/x; elif has six; then ln -s ../src $to/$n; else put $to/$n; fi",
  "mkdir -p $to/$n-empty",
  "mkdir -p $to; cp -RP src $to/$n-copy",
  "mkdir -p $n.stage/d; put $n.stage/d/a; mv $n.stage $to-$n",
  "mkdir $n.work; put $n.work/a; cat $n.work/* > lib/$n-work.o; rm -r $n.work",
];

/** A runner that changes what another made is never stored. It spares the hard links, which a hit restores as copies. */
const REWRITE = "for f in lib/first.o lib/first-[!os]*.o; do [ -L $f ] || [ ! -f $f ] || echo more >> $f; done";

/** Only a runner that has the build to itself may use these. */
const LONE_WRITES = [
  "mkdir -p build; put build/$n",
  "mkdir -p dist/pack; put dist/pack/$n",
  "[ -d build/copy ] && put build/copy/$n",
  "mkdir gen-$n; put gen-$n/a; ls gen-$n > gen-$n/list",
  "has bad && exit 1",
];

/** Some lines that each write what some reads print. */
function script(name, { reads, writes, to }) {
  const read = fc.uniqueArray(fc.constantFrom(...reads), { minLength: 1, maxLength: 2 });
  return fc.uniqueArray(fc.tuple(read, fc.constantFrom(...writes)), {
    ...{ minLength: 1, maxLength: 3, selector: ([, write]) => write },
  }).map((lines) =>
    `. ./helpers.sh; n=${name}; to=${to}\n` +
    lines.map(([reads, write]) => `text=$(${reads.map((read) => `{ ${read}; }`).join(";")}); ${write}\n`).join("") +
    "exit 0\n"
  );
}

const ALL_READS = [...READS_OF_SOURCES, ...READS_OF_OUTPUTS, ...READS_OF_OUTPUTS];
const lone = (name, ...more) =>
  script(name, { reads: ALL_READS, writes: [...WRITES, ...LONE_WRITES, ...more], to: "out" });

/** Parallel runners read nothing of each other's, but `after` reads the folder of `left`, which it uses. */
const PARALLEL_READS = [...READS_OF_SOURCES, "tree out", "tree build"];
const SHARED_WRITES = WRITES.map((line) => line.replace(/; ls \$to.*/, ""));
const SCRIPTS = {
  first: lone("first"),
  second: lone("second", REWRITE),
  left: script("left", { reads: PARALLEL_READS, writes: WRITES, to: "reports" }),
  right: script("right", { reads: PARALLEL_READS, writes: SHARED_WRITES, to: "logs" }),
  beside: script("beside", { reads: PARALLEL_READS, writes: SHARED_WRITES, to: "logs" }),
  after: script("after", { reads: ["tree reports", "show lib/left.o lib/left-two.o"], writes: WRITES, to: "notes" }),
  third: lone("third"),
};

const body = ({ declaresOutput, usesAll, parallel }) => `
bozo.observe();
const script = (name) => (c) => c.label(name).run("sh", name + ".sh");
bozo.prepare("command", script("first"));
bozo.compileWith(Work, (w) => w.label("copy").observe(false).inputs("src", "lib").outputs("build/copy")${
  usesAll ? "" : ".uses()"
}.work((root) => {
  Deno.mkdirSync(root + "/build/copy");
  const behind = (path) => { try { return Deno.readTextFileSync(path); } catch { return ""; } };
  Deno.writeTextFileSync(root + "/build/copy/a", picture(root + "/src") + picture(root + "/lib") + behind(root + "/lib/first-link.o"));
}));
bozo.compileWith("command", (c) => script("second")(c)${declaresOutput ? `.optionalOutputs("lib/second*.o")` : ""});
${
  parallel
    ? `bozo.parallel(() => {
  bozo.testWith("command", script("left"));
  bozo.testWith("command", script("right"));
  bozo.testWith("command", script("beside"));
  bozo.testWith("command", (c) => script("after")(c).uses("left"));
});`
    : ""
}
bozo.packageWith("command", script("third"));
bozo.packageWith("command", (c) => c.label("pack").observe(false).inputs("helpers.sh", "build/tag*", "lib").outputs("dist/pack")
  .run("sh", "-c", ". ./helpers.sh; text=$(tree out build lib/*.o gen-*); mkdir -p dist/pack; put dist/pack/all"));`;

const FILES = {
  ...{ "src/a": "one", "src/d/a": "two", "lib/a.c": "one", note: "one", "helpers.sh": HELPERS },
  ...{ "../shared/a": "one", "../bin/two/tool": "#!/bin/sh\necho one" },
};

const isSource = (path) =>
  /^(src|real|a|nowhere|lib|option|note|bozorc\.ts|\w+\.sh)(\/|$)/.test(path) && !path.endsWith(".o");

const models = fc.tuple(
  fc.record(SCRIPTS),
  fc.record({ declaresOutput: fc.boolean(), usesAll: fc.boolean(), parallel: fc.boolean() }),
).map(([scripts, settings]) => ({
  body: body(settings),
  files: { ...FILES, ...Object.fromEntries(Object.entries(scripts).map(([name, text]) => [`${name}.sh`, text])) },
  isSource,
  isOutput: (path) => !isSource(path),
  failure: /exit code 1/,
  // A dry run cannot know what a script would make. It waits for a test runner only if `uses()` names it, and a declared
  // runner waits only for those that it uses.
  mayMispredict: (label, { statuses }) =>
    ["third", "pack"].includes(label)
      ? ["left", "right", "beside", "after"].some((test) => statuses[test] === "skipped")
      : label === "copy" && !settings.usesAll && statuses.first === "skipped",
  // A runner that has changed another's output is not stored, and what follows it cannot be keyed by that output.
  mayRunAgain: (label, { warnings }) =>
    ["second", "pack"].includes(label) && warnings.some((line) => line.includes('it changed "lib/first')),
}));

const source = fc.constantFrom("src/a", "src/b", "src/d", "src/d/a", "src/d/e/c", "src/한 글");
const other = fc.constantFrom("option", "lib/b.c", "../shared/a", "../shared/b", "../home/.settings");
const output = fc.constantFrom(
  ...["lib/first.o", "lib/second.o", "lib/left.o", "lib/first-made.o", "lib/second-log.o", "lib/third-run.o"],
  ...["out", "out/first", "out/second", "out/d/e/first", "out/d/e/third", "build/first", "build/copy/a", "gen-first/a"],
);
const text = fc.constantFrom("one", "two", "one", "two", "six", "bad", "@src/b", "@option", "@../shared/b");
const tool = fc.constantFrom("../bin/one/tool", "../bin/two/tool");
const searchPath = fc.constantFrom([], ["one"], ["two"], ["one", "two"], ["two", "one"])
  .map((names) => [...names.map((name) => `<sandbox>/bin/${name}`), Deno.env.get("PATH")].join(":"));
const action = fc.oneof(
  { arbitrary: fc.record({ write: source, text }), weight: 4 },
  { arbitrary: fc.record({ write: other, text }), weight: 2 },
  { arbitrary: fc.record({ remove: fc.oneof(source, other, tool) }), weight: 2 },
  fc.record({ edit: output, text }),
  fc.record({ write: fc.constantFrom("note", "build/mine", "dist/pack/mine"), text }),
  fc.record({ remove: fc.oneof(output, fc.constantFrom(".bozo/aside", ".bozo/index", "../cache", "../clone-cache")) }),
  fc.record({ rename: source, to: source }),
  fc.constant({ rename: "src/d", to: "real", target: "../real" }),
  fc.record({ chmod: fc.oneof(source, output), mode: fc.constantFrom(0o755, 0o644) }),
  fc.record({ link: source, target: fc.constantFrom("a", "nowhere", "../option") }),
  fc.record({ mkdir: source }),
  fc.record({ write: tool, text: fc.constantFrom("#!/bin/sh\necho one", "#!/bin/sh\necho two") }),
  fc.record({ variable: fc.constant("PATH"), value: searchPath }),
  fc.oneof(...Object.entries(SCRIPTS).map(([name, text]) => fc.record({ write: fc.constant(`${name}.sh`), text }))),
);

const why = whyUntraceable();
Deno.test({
  name: "after any history, observed scripts leave what they make in a fresh copy, and a repeat runs none of them" +
    (why ? ` (skipped: ${why})` : ""),
  ignore: why !== undefined,
  fn: () => checkHistories(models, action, 3),
});
