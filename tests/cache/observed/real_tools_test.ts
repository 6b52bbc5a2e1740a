import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { findLayout } from "../../../src/cache/observed/find_layout.ts";
import { loadSeen } from "../../../src/cache/observed/last_seen.ts";
import { Places } from "../../../src/cache/observed/places.ts";
import { NO_UPDATE_CHECKS } from "../../../src/cache/variables.ts";
import { statOf } from "../../../src/platform/file_system.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { linkRustup } from "../../support/rustup.ts";

const C = {
  "src/main.c": '#include <stdio.h>\n#include "word.h"\nint main(void) { puts(WORD); }\n',
  "src/word.h": '#define WORD "one"\n',
};

/** `source` holds the word "one", which `check` prints from the outputs. */
const TOOLS = {
  make: {
    needs: ["make", "cc"],
    files: { ...C, Makefile: "app: src/main.o\n\t$(CC) -o $@ $<\nsrc/main.o: src/word.h\n" },
    line: "make",
    source: "src/word.h",
    outputs: ["app", "src/main.o"],
    check: "./app",
  },
  CMake: {
    needs: ["cmake", "make", "cc"],
    files: {
      ...C,
      "CMakeLists.txt": "cmake_minimum_required(VERSION 3.13)\nproject(app C)\nadd_executable(app src/main.c)\n",
    },
    line: "cmake -S . -B out && cmake --build out",
    source: "src/word.h",
    outputs: ["out"],
    check: "out/app",
    holdsPath: true,
  },
  tsc: {
    packages: { typescript: "5.9.3" },
    files: {
      "src/main.ts": 'import { word } from "./word";\ndeclare const console: any;\nconsole.log(word);\n',
      "src/word.ts": 'export const word: string = "one";\n',
      "tsconfig.json": JSON.stringify({
        compilerOptions: { outDir: "out", incremental: true, lib: ["es5"] },
        include: ["src"],
      }),
    },
    line: "npx tsc",
    source: "src/word.ts",
    outputs: ["out"],
    check: "node out/main.js",
    readsOutputs: true,
  },
  Vitest: {
    packages: { vitest: "3.2.7" },
    files: {
      "src/word.js": 'export const word = "one";\n',
      "word.test.js": `import { writeFileSync } from "node:fs";
import { test } from "vitest";
import { word } from "./src/word.js";
test("writes", () => writeFileSync("word.txt", word));
`,
    },
    line: "node_modules/.bin/vitest run",
    source: "src/word.js",
    outputs: ["word.txt"],
    check: "cat word.txt",
  },
  esbuild: {
    packages: { esbuild: "0.25.12" },
    files: {
      "src/main.js": 'import { word } from "./word.js";\nconsole.log(word);\n',
      "src/word.js": 'export const word = "one";\n',
    },
    line: "node_modules/.bin/esbuild src/main.js --bundle --outfile=out/main.js",
    source: "src/word.js",
    outputs: ["out"],
    check: "node out/main.js",
  },
  Cargo: {
    needs: ["cargo", "cc"],
    files: {
      // Cargo would otherwise ask about the README, which makes that an input.
      "Cargo.toml": '[package]\nname = "app"\nversion = "0.1.0"\nedition = "2021"\nreadme = false\n',
      "Cargo.lock": 'version = 3\n\n[[package]]\nname = "app"\nversion = "0.1.0"\n',
      "src/main.rs": 'mod word;\nfn main() { println!("{}", word::WORD); }\n',
      "src/word.rs": 'pub const WORD: &str = "one";\n',
    },
    line: "cargo build --locked",
    source: "src/word.rs",
    outputs: ["target"],
    check: "target/debug/app",
    readsOutputs: true,
    holdsPath: true,
  },
  Go: {
    needs: ["go"],
    files: {
      "go.mod": "module app\n\ngo 1.21\n",
      "cmd/app/main.go": 'package main\n\nimport "app/word"\n\nfunc main() { println(word.Word) }\n',
      "word/word.go": 'package word\n\nconst Word = "one"\n',
    },
    line: "go build -trimpath -buildvcs=false ./cmd/app",
    source: "word/word.go",
    outputs: ["app"],
    check: "./app 2>&1",
    readsOutputs: true,
  },
  Python: {
    needs: ["python3"],
    files: {
      "make.py": 'from words import word\nopen("word.txt", "w").write(word.WORD)\n',
      "words/__init__.py": "",
      "words/word.py": 'WORD = "one"\n',
    },
    line: "python3 make.py",
    source: "words/word.py",
    outputs: ["word.txt"],
    check: "cat word.txt",
  },
};

for (const [name, tool] of Object.entries(TOOLS)) {
  const { needs = ["npm"], packages, files, line, source, outputs, check, holdsPath } = tool;
  testWith("git", "strace", ...needs)(`${name} is cached with no declarations`, async (t) => {
    await using project = await Project.create({
      ...files,
      "bozorc.ts": bozorc(`bozo.observe();\nbozo.compileWith("command", (c) => c.shell(${JSON.stringify(line)}));`),
      "README.md": "Read me.\n",
      ".gitignore": ["node_modules", "__pycache__", ...outputs.map((path) => `/${path}`)].join("\n"),
    });
    await linkRustup(project);
    if (packages) await install(project, packages);
    await project.commit();

    const build = async (status, word) => {
      const run = await project.bozo("compile");
      assertEquals([run.statusOf("command"), run.stderr.includes("not stored")], [status, false], run.output);
      assertEquals((await project.run("sh", "-c", check)).stdout.trim(), word);
      return run;
    };
    const edit = (word) => project.write({ [source]: files[source].replace("one", word) });
    const removeOutputs = () => project.run("rm", "-rf", ...outputs);

    await t.step("it runs with cold caches, and then hits", async () => {
      await build("ran", "one");
      await build("cached", "one");
    });

    await t.step("it hits after its outputs are deleted and the README is edited", async () => {
      await removeOutputs();
      await project.write({ "README.md": "Read me again.\n" });
      await build("cached", "one");
    });

    await t.step(`a clone elsewhere ${holdsPath ? "runs, as an output holds the path" : "hits"}`, async () => {
      const { root } = project, clone = join(project.sandbox, "else/where");
      await project.run("git", "clone", "-q", ".", clone);
      if (packages) await project.run("cp", "-a", "node_modules", clone);
      project.root = clone;
      await build(holdsPath ? "ran" : "cached", "one").finally(() => project.root = root);
    });

    await t.step("with warm caches, an edit is a miss that names the file", async () => {
      await edit("three");
      const { reason } = (await build("ran", "three")).runner("command");
      assertStringIncludes(JSON.stringify(reason), source);
      await edit("one");
      await build("cached", "one");
    });

    await t.step("no file that strace sees read is missed", async () => {
      await removeOutputs();
      const read = await readAccordingToStrace(project, line);
      assert(read.includes(project.path(source)), read.join("\n"));
      const places = new Places(findLayout(project.root, project.env, []));
      const { reads, outputs } = loadSeen(project.root, "command");
      const known = new Set(reads.map(([id]) => places.pathOf(id.replace(/^path /, ""))));
      for (const path of outputs) known.add(project.path(path));
      assertEquals(read.filter((path) => !known.has(path) && !places.isIgnored(path)), []);
    });

    await t.step("a tree in which it was run by hand gives right results, and comes to be cached", async () => {
      await project.remove(".bozo");
      await edit("eleven");
      const { stderr } = await project.bozo("compile");
      assertEquals((await project.run("sh", "-c", check)).stdout.trim(), "eleven");
      // Until it is gone, what the tool both reads and rewrites might be source.
      assertEquals(stderr.includes("delete it once"), !!tool.readsOutputs, stderr);
      if (tool.readsOutputs) await removeOutputs();
      await build("ran", "eleven");
      await build("cached", "eleven");
    });
  });
}

/** The first build then finds npm's cache empty. */
async function install(project, devDependencies) {
  await project.write({ "package.json": JSON.stringify({ private: true, devDependencies }) });
  await project.run("npm", "install", "--no-audit", "--no-fund", "--cache", join(project.sandbox, "installer"));
}

/** The real paths of the files that a shell line opens or starts, does not create, and leaves in place. */
async function readAccordingToStrace(project, line) {
  const log = join(project.sandbox, "strace.log");
  await project.run("strace", "-fzy", "--seccomp-bpf", "-e", "trace=/^(open|execve)", "-o", log, "sh", "-c", line, {
    env: NO_UPDATE_CHECKS,
  });
  const read = new Set(), made = new Set();
  for (const call of (await Deno.readTextFile(log)).split("\n")) {
    const path = /= \d+<(\/.*)>$/.exec(call)?.[1] ?? /execve\("(\/[^"]*)"/.exec(call)?.[1];
    if (!path || /^\/(proc|sys|dev)\//.test(path) || !statOf(path)?.isFile) continue;
    (/O_CREAT|O_WRONLY/.test(call) ? made : read).add(await Deno.realPath(path));
  }
  return [...read.difference(made)];
}
