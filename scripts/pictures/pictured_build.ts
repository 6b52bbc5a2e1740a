import { type Configuration, Runner } from "bozo";
import { runTests } from "../../src/kit/testing/run_tests.ts";

/** The tests in one folder. Unlike the built-in runner it reads no other, so that an edit misses only one suite. */
class Suite extends Runner {
  #name = "";

  folder(name: string): this {
    this.#name = name;
    return this.label(name).inputs("src", `tests/${name}`).reportOutputs(`temp/${name}.xml`).uses();
  }

  async execute(): Promise<void> {
    const report = `temp/${this.#name}.xml`;
    const args = ["deno", "test", "-A", "--no-check", `--junit-path=${report}`, `tests/${this.#name}`];
    await runTests(this, { reports: [report] }, () => this.executeCommand("deno", args, { capture: true }));
  }
}

/** The build in the pictures: some of bozo's own checks and tests. */
export default function (bozo: Configuration): void {
  bozo.parallel(() => {
    bozo.compileWith(
      "command",
      (c) => c.label("types").run("deno", "check", "-q", "src/report").inputs("src").outputs(),
    );
    bozo.compileWith(
      "command",
      (c) => c.label("lint").run("deno", "lint", "-q", "src").inputs("src").outputs(),
    );
  });
  bozo.parallel(() => {
    for (const name of ["ci_servers", "completions", "report"]) bozo.testWith(Suite, (suite) => suite.folder(name));
  });
  bozo.packageWith("zip");
  bozo.packageWith("checksums");
}
