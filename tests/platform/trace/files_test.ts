import { assert, assertEquals } from "@std/assert";
import { openStatx, STAT_WORDS } from "../../../src/platform/statx.ts";
import { stampOf } from "../../../src/platform/trace/stamp.ts";
import { testWith } from "../../support/needs.ts";
import { ENV, Traced } from "./support.ts";

const testWithC = testWith("gcc");

/** Traces a line in a project with these files, after `setUp` has run untraced. */
async function traceOf(files, line, setUp = "") {
  await using traced = await Traced.create(files);
  await traced.prepare(setUp);
  await traced.sh(line);
  return await traced.finish();
}

/** The same, for the body of a C program. */
async function traceOfC(files, body, setUp = "") {
  await using traced = await Traced.create(files);
  await traced.prepare(setUp);
  await traced.sh(await traced.compile(body));
  return await traced.finish();
}

Deno.test("reads, probes, writes and removals are told apart", async () => {
  const { files, gaps } = await traceOf(
    { read: "r", probed: "p", emptied: "e", appended: "a", removed: "r", mode: "m", unused: "u", "d/x": "" },
    "cat read; [ -f probed ]; [ ! -e no/such/file ]; echo >emptied; cat emptied; echo >>appended; rm -f removed gone; " +
      "chmod +x mode; echo >made; cat made; mkdir -p d; [ ! -e probed/x ]",
  );
  assertEquals(files, {
    read: "file named read",
    probed: "file named",
    no: "absent named",
    emptied: "file named written",
    appended: "file named read written",
    removed: "file named written",
    gone: "absent named",
    mode: "file named written",
    made: "absent named written",
    d: "folder named",
  });
  assertEquals(gaps, []);
});

Deno.test("a file's stamp and hash are from before it was written, and the journal has what was made", async () => {
  await using traced = await Traced.create({ old: "abc", "d/kept": "" });
  const stat = new Int32Array(STAT_WORDS);
  openStatx()(`${traced.root}/old`, false, stat);
  await traced.sh(
    "cat old d/kept; echo new >old; mkdir out; echo >out/a; echo >out/a; [ ! -e probed ]; echo >../outside",
  );
  assertEquals(await Deno.readTextFile(traced.journal), "out\0out/a\0");
  const { at, accesses } = await traced.finish();
  const hash = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
  assertEquals(at("old").before, { type: "file", executable: false, stamp: stampOf(stat), hash });
  assertEquals(at("d/kept").before.hash, undefined);
  assert(accesses.indexOf(at("d")) < accesses.indexOf(at("d/kept")));
});

Deno.test("removing much leaves room to hash a file that is read and rewritten", async () => {
  const { at } = await traceOf({ lock: "x" }, "rm a b; echo >>lock", "truncate -s 20M a b");
  assertEquals(["a", "b", "lock"].map((path) => "hash" in at(path).before), [true, false, true]);
});

Deno.test("links on the way are seen, and .. leaves the folder that a link led to", async () => {
  const { files, at } = await traceOf(
    { "a/b/in": "", "a/up": "", up: "" },
    "cat link/in link/../up; [ ! -e loop ]; [ ! -e dangling ]; echo >toNew",
    "ln -s hop link; ln -s $PWD/a/b hop; ln -s loop loop; ln -s nowhere dangling; ln -s new toNew",
  );
  assertEquals(files, {
    link: "link",
    hop: "link",
    a: "folder",
    "a/b": "folder named",
    "a/b/in": "file named read",
    "a/up": "file named read",
    loop: "link",
    dangling: "link",
    nowhere: "absent named",
    toNew: "link",
    new: "absent named written",
  });
  assertEquals(at("link").before, { type: "link", target: "hop" });
});

testWithC("a call that does not follow a link leaves its target alone", async () => {
  const { files } = await traceOfC(
    { target: "", "d/x": "" },
    `
    struct stat s; char text[99];
    OK(lstat("a", &s)); OK(readlink("b", text, 99)); open("c", O_WRONLY | O_NOFOLLOW); OK(unlink("e"));
    open("f", O_WRONLY | O_CREAT | O_EXCL, 0666); OK(lstat("slash/", &s)); return 0;`,
    "for name in a b c e f; do ln -s target $name; done; ln -s d slash",
  );
  const link = "link named";
  assertEquals(files, {
    a: link,
    b: link,
    c: link,
    e: "link named written",
    f: link,
    slash: "link",
    d: "folder named",
  });
});

Deno.test("a path is followed afresh after a command has changed what it leads to", async () => {
  const { files, at } = await traceOf(
    { "one/x": "", "two/x": "", "three/x": "", "four/x": "", "was/x": "" },
    `cat link/x; ln -sfn two link; cat link/x
     [ ! -e new/l/x ]; mkdir tmp; ln -s ../three tmp/l; mv tmp new; cat new/l/x
     cat was/x; rm was/x; rmdir was; ln -s four was; cat was/x`,
    "ln -s one link",
  );
  for (const folder of ["one", "two", "three", "four"]) assertEquals(files[`${folder}/x`], "file named read");
  assertEquals([at("new").movedHere, at("tmp").movedHere], [true, undefined]);
});

Deno.test("a path is followed afresh after bozo has changed it between two commands", async () => {
  await using traced = await Traced.create({ "one/x": "", "two/x": "" });
  await traced.prepare("ln -s one link");
  await traced.sh("cat link/x; [ ! -e later/x ]");
  await traced.prepare("ln -sfn two link; mkdir later; touch later/x");
  await traced.sh("cat link/x later/x");
  const { files } = await traced.finish();
  assertEquals([files["two/x"], files.later, files["later/x"]], ["file named read", "absent named", "file named read"]);
});

testWithC("paths from descriptors, from /proc and from the current folder lead to their files", async () => {
  const { files, accesses, gaps } = await traceOfC(
    { "d/a": "", "d/b": "", "d/c": "", "d/e": "", "d/f": "", held: "", reopened: "" },
    `
    char path[99]; int d = OK(open("d", O_PATH)), pipes[2];
    OK(openat(d, "a", 0));
    sprintf(path, "/proc/self/fd/%d/b", d); OK(open(path, 0));
    sprintf(path, "/dev/fd/%d/c", d); OK(open(path, 0));
    OK(open("held", O_PATH));
    sprintf(path, "/proc/thread-self/fd/%d", OK(open("reopened", O_PATH))); OK(open(path, 0));
    OK(pipe(pipes)); sprintf(path, "/dev/fd/%d", pipes[1]); OK(open(path, O_WRONLY | O_TRUNC));
    OK(fchmod(OK(memfd_create("memory", 0)), 0700));
    OK(fchdir(d)); OK(open("e", 0)); OK(open("/proc/self/cwd/f", 0)); return 0;`,
  );
  const read = "file named read";
  assertEquals(files, {
    d: "folder named",
    "d/a": read,
    "d/b": read,
    "d/c": read,
    held: "file named",
    reopened: read,
    "d/e": read,
    "d/f": read,
  });
  assertEquals(accesses.filter(({ path }) => /^\/(proc|dev|sys|memfd)/.test(path)), []);
  assertEquals(gaps, []);
});

testWithC("nameless files, hard links, exchanges and truncation are seen", async () => {
  const { files } = await traceOfC(
    { source: "s", "left/x": "", right: "r", cut: "abc", zero: "abc", moved: "m", lost: "l", mode: "" },
    `
    char path[99]; int nameless = OK(open(".", O_TMPFILE | O_WRONLY, 0600));
    OK(fchmod(nameless, 0644)); sprintf(path, "/proc/self/fd/%d", nameless);
    OK(linkat(AT_FDCWD, path, AT_FDCWD, "named", AT_SYMLINK_FOLLOW));
    OK(link("source", "twin"));
    OK(renameat2(AT_FDCWD, "left", AT_FDCWD, "right", RENAME_EXCHANGE));
    OK(truncate("cut", 1)); OK(truncate("zero", 0)); OK(rename("moved", "lost"));
    OK(fchmod(OK(open("mode", 0)), 0755)); OK(mkfifo("fifo", 0600)); return 0;`,
  );
  assertEquals(files, {
    named: "absent named written",
    source: "file named read linked",
    twin: "absent named written",
    left: "folder named read written",
    right: "file named read written movedHere",
    cut: "file named read written",
    zero: "file named written",
    moved: "file named read written",
    lost: "file named written",
    mode: "file named read written",
    fifo: "absent named written",
  });
});

testWithC("a file that could not be removed is still read", async () => {
  const { files } = await traceOfC({ kept: "k" }, `rmdir("kept"); OK(open("kept", 0)); return 0;`);
  assertEquals(files.kept, "file named read written");
});

testWithC("long paths, paths at a page's edge, bad pointers and threads' calls are all handled", async () => {
  const long = `${"d".repeat(200)}/${"f".repeat(200)}`;
  const { files, gaps } = await traceOfC(
    { edge: "", [long]: "", threaded: "", second: "" },
    `
    char *pages = mmap(0, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    OK(munmap(pages + 4096, 4096)); OK(open(strcpy(pages + 4091, "edge"), 0));
    open(pages + 4096, 0); open(memset(pages, 'x', 4096), 0); open("", 0); open("${"n".repeat(300)}", 0);
    OK(open("${long}", 0));
    long how[3] = {0}; OK(syscall(437, AT_FDCWD, "second", how, sizeof how));
    void *run(void *_) { execlp("cat", "cat", "threaded", NULL); }
    pthread_t thread; pthread_create(&thread, 0, run, 0); pause();`,
  );
  const read = "file named read";
  assertEquals(files, { edge: read, ["d".repeat(200)]: "folder", [long]: read, second: read, threaded: read });
  assertEquals(gaps, []);
});

testWithC("a path too deep to spell out is a gap", async () => {
  const name = "d".repeat(200);
  const { gaps } = await traceOfC(
    {},
    `
    for (int depth = 0; depth < 25; depth++) { OK(mkdir("${name}", 0700)); OK(chdir("${name}")); }
    for (int depth = 0; depth < 25; depth++) { OK(chdir("..")); OK(rmdir("${name}")); }`,
  );
  assertEquals(gaps, [{ kind: "unseen", what: "used a path that is too long to follow" }]);
});

Deno.test("a listing has the entries of its first time", async () => {
  const { at } = await traceOf({ "d/file": "", "d/sub/x": "" }, "echo d/*; touch d/new; echo d/*", "ln -s sub d/link");
  assertEquals(at("d").entries.sort(), ["file", "link/@", "sub/"]);
  assertEquals(at("d/sub"), undefined);
});

Deno.test("a name that is not UTF-8 is a gap, in a path or a link", async () => {
  const setUp = `name=$(printf 'a\\377'); mkdir d; touch d/$name; ln -s d/$name link`;
  for (const line of [`cat "d/$(printf 'a\\377')"`, "cat link"]) {
    assertEquals((await traceOf({}, line, setUp)).gaps, [{
      kind: "unseen",
      what: "used a file name that is not UTF-8",
    }], line);
  }
  const { files, gaps } = await traceOf({ "\ufeffé\n(deleted)": "" }, "cat *");
  assertEquals([files, gaps], [{ "\ufeffé\n(deleted)": "file named read" }, []]);
});

testWithC("the interpreters and the loader that the kernel opens are read", async () => {
  await using traced = await Traced.create({ script: "#! ./middle an argument\n", middle: "#!./program\n" });
  const program = await traced.compile("return 0;", "-Wl,--dynamic-linker=./loader");
  await traced.prepare(`cp ${program} program; cp $(ldd /bin/sh | grep -o '/[^ ]*/ld-[^ ]*') ld; ln -s ld loader`);
  await traced.sh("./script");
  const read = "file named read";
  assertEquals((await traced.finish()).files, { script: read, middle: read, program: read, loader: "link", ld: read });
});

Deno.test("bozo's own search for a program is in the trace, as are a shell's", async () => {
  await using traced = await Traced.create({
    "first/tool": "not executable",
    "bin/tool": "#!/bin/sh\nother\n",
    "bin/other": "#!/bin/sh\n",
    "sub/x": "",
  });
  const { root } = traced;
  traced.env = { PATH: `${root}/none:${root}/first/:${root}/bin:${root}/last:${ENV.PATH}` };
  assertEquals((await traced.run(["tool"], { cwd: `${root}/sub` })).code, 0);
  const { files, searched } = await traced.finish();
  assertEquals([files.sub, files.none, files["first/tool"], files["bin/tool"], files.last], [
    "folder named",
    "absent named",
    "file named",
    "file named read",
    undefined,
  ]);
  const expected = ["tool", "other"].flatMap((name) => [`none/${name}`, `first//${name}`, `bin/${name}`]);
  assertEquals(searched, expected.map((path) => `${root}/${path}`));
});

testWithC("io_uring is said not to exist", async () => {
  await traceOfC({}, `char params[120] = {0}; return !(syscall(425, 1, params) < 0 && errno == ENOSYS);`);
});

testWith("strace", "gcc", "make", "git")("no file that strace sees opened is missing from a trace", async () => {
  await using traced = await Traced.create({
    Makefile:
      "app: main.c\n\tgcc -Iinclude -o app main.c && ./app && git init -q . && git add . && tar cf ../all.tar .\n",
    "main.c": '#include <stdio.h>\n#include "a.h"\nint main(void) { return A; }\n',
    "include/a.h": "#define A 0\n",
  });
  const log = await traced.prepare(
    "strace -ff -y -z -e trace=open,openat,openat2 -o ../log make >/dev/null; cat ../log.*; rm -r app .git",
  );
  await traced.sh("make");
  const { at, gaps } = await traced.finish();
  const opened = new Set(Array.from(log.matchAll(/O_RDONLY.* = \d+<(\/.*)>$/gm), ([, path]) => path));
  // The compiler's temporary files have other names each time.
  const lasting = [...opened].filter((path) => !/^\/(proc|sys|dev)\/|^\/tmp\/cc/.test(path));
  assert(lasting.length > 50);
  assertEquals(lasting.filter((path) => !at(path)?.read && !at(path)?.written), []);
  assertEquals(gaps, []);
});
