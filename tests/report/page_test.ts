import { assert, assertEquals, assertMatch, assertNotEquals, assertStringIncludes } from "@std/assert";
import { toFileUrl } from "@std/path";
import { passing, STOPPED_CLOCK } from "../support/clock.ts";
import { testWith } from "../support/needs.ts";
import { bozorc, Project } from "../support/project.ts";
import { openBrowser } from "./browser.ts";

const MARKUP = `</pre><img src=x onerror="document.title='run'"> & "more"`;

const BUILD = bozorc(
  `bozo.secret("DEPLOY");
  for (const name of ["api", "web"]) {
    bozo.compileWith("command", (c) =>
      c.label(name).shell("${
    passing(100)
  }; cp " + name + ".txt build/" + name).inputs(name + ".txt").outputs("build/" + name).uses());
  }
  bozo.compileWith("command", (c) => c.label("loud").run("seq", "1000000"));
  bozo.preCompile(class Warm extends Runner { preCompile() { return this.executeCommand("sh", ["sh", "-c", "${
    passing(70)
  }"]); } });
  bozo.postCompile(class Size extends Runner { postCompile() { this.logInfo("from a hook"); } });
  bozo.testWith(Suite, (suite) => suite.label(MARKUP));
  bozo.packageWith("command", (c) => c.label("zip").run("true"));`,
  `${STOPPED_CLOCK}
  const MARKUP = ${JSON.stringify(MARKUP)};
  class Suite extends Runner {
    async execute() {
      const failures = [{ name: MARKUP, message: "expected 1, got 2", file: "test/sum.ts", line: 7 }];
      this.reportTests({ passed: 41, failed: 1, skipped: 2, failures, coverage: 87.5, reports: [] });
      await this.executeCommand("suite", ["./suite", MARKUP]);
    }
  }`,
);

testWith("chromium")("the page shows the timeline, reasons, savings, tests and logs of a real build", async () => {
  await using project = await Project.create({
    "bozorc.ts": BUILD,
    "api.txt": "1",
    "web.txt": "1",
    // It prints the secret whole, and with a colour code inside.
    suite: `#!/bin/sh\nprintf '\\033[31m%s\\033[0m %s hunter\\033[1m2hunter2\\n' "$1" "$DEPLOY"\n${
      passing(200)
    }\nexit 3\n`,
  }, { name: "shop #1 [한]" });
  project.env.DEPLOY = "hunter2hunter2";
  await project.bozo("compile", "--quiet");
  await project.write({ "web.txt": "2" });
  const run = await project.tryBozo("package", "--quiet", "--report", "build/report/build.html");
  assertEquals(run.code, 1);
  const source = await project.read("build/report/build.html");
  assert(source.length < 200_000 && !source.includes("hunter2"));

  await using browser = await openBrowser();
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 }, colorScheme: "light" });
  const [requests, complaints] = [[], []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("console", (message) => complaints.push(message.text()));
  await page.goto(toFileUrl(project.path("build/report/build.html")).href);
  const row = (label) => page.locator(".runner", { has: page.getByText(label, { exact: true }) });
  const textOf = async (locator) => (await locator.innerText()).replace(/\s+/g, " ");

  assertEquals([requests.length, complaints, await page.locator("img, script").count()], [1, [], 0]);
  assertEquals(await page.title(), "shop #1 [한]: Build failed");
  assertMatch(
    await textOf(page.locator(".figures")),
    /Time saved [1-9].* Cache hits 1 of 4 .*1 failed 41 passed, 2 sk/,
  );
  assertStringIncludes(await textOf(page.locator("#error")), '"suite" failed with exit code 3');
  assertStringIncludes(await textOf(page.locator("#tests")), "87.5% of lines covered");
  assertStringIncludes(await textOf(page.locator(".test")), `${MARKUP} test/sum.ts:7 expected 1, got 2`);
  assertMatch(await textOf(row("api")), /^api cached saved \d/);
  assertStringIncludes(await textOf(row("web")), `web ran ${run.runner("web").reason}`);
  assertStringIncludes(run.runner("web").reason, "web.txt");
  assertStringIncludes(await textOf(row("zip")), "zip skipped the build ended first");
  assertStringIncludes(await textOf(row(MARKUP)), `${MARKUP} *** ***`);
  assertStringIncludes(await textOf(row(MARKUP)), "It ran because it declares no inputs.");

  const [track, bar] = await Promise.all([".track", ".track i"].map((part) => row("web").locator(part).boundingBox()));
  const pixels = (ms) => track.width * ms / run.summary.durationMs;
  assert(Math.abs(bar.x - track.x - pixels(run.runner("web").startMs)) < 1);
  assert(Math.abs(bar.width - Math.max(4, pixels(run.runner("web").durationMs))) < 1);

  assert(!await row("loud").locator(".log").isVisible());
  await row("loud").locator("summary").click();
  assertMatch(await textOf(row("loud").locator(".log")), /^\$ seq 1000000 1 2 3 .* characters left out .* 1000000 $/);
  await page.locator("details.step", { hasText: "compile" }).locator("summary").click();
  assert(await page.getByText("size: from a hook").isVisible());
  await page.getByLabel("1 cached").uncheck();
  assertEquals([await row("api").isVisible(), await row("web").isVisible()], [false, true]);

  const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  assertNotEquals(await background(), light);
  await page.setViewportSize({ width: 320, height: 640 });
  assertEquals(await page.evaluate("document.documentElement.scrollWidth"), 320);
  assert((await row("web").locator(".track").boundingBox()).width > 200);
});

Deno.test("a build file that does not load still gets its page", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc(`bozo.compileWith("msbiuld");`) });
  assertEquals((await project.tryBozo("compile", "--report", "build.HTML")).code, 2);
  assertStringIncludes(await project.read("build.HTML"), "No compiler named &quot;msbiuld&quot;");
});

Deno.test("a report that cannot be written is refused before anything runs", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc(""), "build/old": "", "folder.html/a": "" });
  const refusals = [
    [["--report", "build.pdf"], "End the name in .html for a page, or in .json for a Chrome trace."],
    [["--report", "folder.html"], "is a folder"],
    [["--report", "a.json", "--summary", "./a.json"], "Give each its own file."],
  ];
  for (const [flags, message] of refusals) {
    const run = await project.tryBozo("clean", ...flags);
    assertEquals(run.code, 2);
    assertStringIncludes(run.stderr, message);
  }
  assert(await project.exists("build/old"));
});
