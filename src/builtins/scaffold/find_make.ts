import { type Call, withSetting } from "../../kit/scaffold/build_file.ts";
import type { Finding, Folder } from "../../kit/scaffold/survey.ts";

const MAKEFILES = ["GNUmakefile", "makefile", "Makefile"];
const MARKER = /^(GNUmakefile|[Mm]akefile(\.in|\.am)?)$/;
const OTHER_TOOLS = /\b(npm|npx|pnpm|yarn|node|node_modules|deno|dotnet|bundle|rake|gem|cargo|go|mvnw?|cmake)\b/i;
/** Goals that do something other than build, and that a build must not reach by naming none. */
const NO_BUILD = /^(\w*clean|help|usage|(un)?install|deploy|publish|release|run|serve|watch|check|tests?)$/;

const CLEAN_FIRST = 'If you have built by hand, run "make clean" once, so that bozo sees all that make writes.';

/** What C's compilers, linkers and build tools read. */
const C_VARIABLES = ["CC", "CXX", "*FLAGS", "*LIBRARY_PATH", "PKG_CONFIG_*"];

/** `others` is what else was found: a Makefile that only calls their tools would do their work twice. */
export function findMake(root: Folder, others: readonly Finding[]): Finding[] {
  return root.nearest(MARKER).flatMap((folder) => {
    const makefile = folder.find(...MAKEFILES);
    const file = makefile ?? folder.find("Makefile.am", "Makefile.in");
    if (!file || (!makefile && !folder.find("configure", "configure.ac"))) return [];
    const text = folder.read(file).replace(/^[ \t]*#.*/gm, "");
    const neighbours = others.filter((other) => !other.file.includes("/") || other.file.startsWith(folder.prefix));
    const hasOwnSource = folder.matching(/\.(c|cc|cpp|cxx)$/).length > 0;
    const isPart = folder.prefix ? !hasOwnSource : OTHER_TOOLS.test(text);
    if (neighbours.some(({ kind }) => isPart || kind === "CMake")) return [];

    const targets = file === "Makefile.am" ? ["all", "check"] : targetsOf(text);
    const usual = /^\.DEFAULT_GOAL\s*:*=\s*(\S+)/m.exec(text)?.[1] ?? targets[0] ?? "";
    const build = NO_BUILD.test(usual) ? ["all", "build"].find((goal) => targets.includes(goal)) : "";
    const test = ["test", "check", "tests"].find((goal) => targets.includes(goal));
    const calls: Call[] = [
      ...makefile ? [] : [configure(folder)],
      ...build === undefined ? [] : [folder.command("compileWith", "make", build ? ["make", build] : ["make"])],
      ...test ? [folder.command("testWith", `make ${test}`, ["make", test])] : [],
    ].map(withCVariables);
    const notes = targets.includes("clean") ? [CLEAN_FIRST] : [];
    return calls.length > 0 ? { kind: "Make", file: folder.prefix + file, calls, notes } : [];
  });
}

export function findCMake(root: Folder): Finding[] {
  return root.nearest(/^CMakeLists\.txt$/).filter((folder) => /\bproject\s*\(/i.test(folder.read("CMakeLists.txt")))
    .map((folder) => {
      const [source, into] = [folder.prefix.slice(0, -1), `build/cmake/${folder.prefix}`.slice(0, -1)];
      const label = (tool: string): string => `${tool} ${source}`.trim();
      const configure = ["cmake", "-S", source || ".", "-B", into];
      const hasTests = folder.mentions(
        /(^|\/)CMakeLists\.txt$|\.cmake$/,
        /^[ \t]*(enable_testing\s*\(|include\s*\(\s*CTest\b)/im,
      );
      const ctest = ["ctest", "--test-dir", into, "-C", "Debug", "--output-on-failure"];
      const compile = root.command("compileWith", label("cmake"), configure, ["cmake", "--build", into]);
      const test = root.command("testWith", label("ctest"), ctest);
      return {
        kind: "CMake",
        file: `${folder.prefix}CMakeLists.txt`,
        calls: [
          withSetting(withCVariables(compile), "envInputs", "CMAKE_*"),
          ...hasTests ? [withSetting(test, "envInputs", "CTEST_*", "LD_LIBRARY_PATH")] : [],
        ],
      };
    });
}

/** The goals that a Makefile has rules for, in its order. */
export function targetsOf(makefile: string): string[] {
  return [...makefile.replaceAll("\\\n", " ").matchAll(/^([^\s:=#][^:=#\n]*):(?!:?=)/gm)]
    .flatMap(([, names]) => names.trim().split(/\s+/)).filter((name) => !/^\.|%/.test(name));
}

export function withCVariables(call: Call): Call {
  return withSetting(call, "envInputs", ...C_VARIABLES);
}

function configure(folder: Folder): Call {
  const generate = folder.find("configure") ? [] : [["autoreconf", "--install"]];
  return folder.command("prepare", "configure", ...generate, ["./configure"]);
}
