import { assertEquals } from "@std/assert";
import { observing, shell } from "../../cache/observed/support.ts";
import { Project } from "../../support/project.ts";
import { Watch } from "./support.ts";

Deno.test("an edit to what an observed runner may read is built, and its outputs set off nothing", async () => {
  const line = "for f in src/*.c; do date +%N > $f.o; done; mkdir -p out; cat src/*.c > out/all";
  await using watch = await Watch.start({ "bozorc.ts": observing(shell(line)), "src/a.c": "1" });
  await watch.rested();
  for (const text of ["2", "3", "4"]) await watch.after({ "src/a.c": text });
  await watch.after({ "out/all": "an output, though edited", "src/b.c": "5" });
  await watch.expect("out/all", "45");
  await watch.after(() => watch.project.remove("src/b.c"));
  await watch.after({ "src/b.c.o": "no output any more" });
  assertEquals(watch.causes, ["src/a.c", "src/a.c", "src/a.c", "src/b.c", "src/b.c", "src/b.c.o"]);
  assertEquals(watch.running.stderr.includes("Every build rewrites"), false);
});

Deno.test("what git ignores counts once it was read, sought or listed, by a hit too", async () => {
  const line = "cat local/deep/a > out; [ ! -e local/b ] || cat local/b >> out; ls parts >> out";
  const project = await Project.create({
    "bozorc.ts": observing(shell(line)),
    ".gitignore": "local/\nparts/\nout\n",
    "local/deep/a": "a\n",
    "parts/one": "",
  });
  await project.bozo("compile");
  await using watch = await Watch.start(project);
  await watch.rested();
  await watch.after({ "local/unread": "", "parts/one": "only its name was read", "local/deep/a": "A\n" });
  await watch.after({ "local/b": "b\n" });
  await watch.after({ "parts/two": "" });
  await watch.after(() => project.remove("parts/one"));
  await watch.expect("out", "A\nb\ntwo\n");
  assertEquals(watch.causes, ["local/deep/a", "local/b", "parts/two", "parts/one"]);
});

Deno.test("the ignored file that made an observed runner fail is watched, and its half-made outputs are not", async () => {
  await using watch = await Watch.start({
    "bozorc.ts": observing(shell("date +%N > started; grep good .env > out")),
    ".gitignore": ".env\n",
    ".env": "bad",
  });
  await watch.rested();
  await watch.after({ ".env": "good" });
  await watch.expect("out", "good\n");
  assertEquals(watch.causes, [".env"]);
});

Deno.test("an edit to an ignored file during the run that first reads it is built", async () => {
  const line = "cat .env > out; echo has read; until [ -e ../go ]; do sleep 0.01; done";
  await using watch = await Watch.start(
    {
      "bozorc.ts": observing(shell(line, { more: '.observe({ ignore: ["../go"] })' })),
      ".gitignore": ".env\n",
      ".env": "1",
    },
    ...["compile", "--verbose"],
  );
  await watch.running.printed("has read\n");
  await watch.project.write({ ".env": "2", "../go": "" });
  await watch.rested();
  await watch.expect("out", "2");
});

Deno.test("what observation ignores sets off nothing, nor does the cleaning of an earlier build's outputs", async () => {
  const line = "mkdir -p notes .pytest_cache; date +%N | tee notes/x > .pytest_cache/x; touch $(cat a).o";
  const project = await Project.create({
    "bozorc.ts": observing(shell(line, { more: '.observe({ ignore: ["notes"] })' })),
    a: "1",
  });
  await project.bozo("compile");
  await project.write({ a: "2" });
  await using watch = await Watch.start(project);
  await watch.rested();
  await watch.after({ a: "3" });
  assertEquals([watch.causes, await project.exists("1.o")], [["a"], false]);
});
