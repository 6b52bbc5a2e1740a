import { join } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { findFiles } from "../../files/find_files.ts";
import { declareObservedValue, declareObservingRules, runTests } from "../../kit/building_blocks.ts";
import { resultsFolderOf } from "../../kit/runners/own_files.ts";
import { coverageMinimum } from "../../kit/testing/test_errors.ts";
import { BuildError, ConfigurationError } from "../../platform/errors.ts";
import { abridge } from "../../platform/units.ts";
import { pathArgument } from "./commands.ts";
import { declareBuildInputs } from "./declarations.ts";
import type { DotnetProject } from "./dotnet_project.ts";
import { TEST_VARIABLES } from "./dotnet_variables.ts";
import { prepareObserving } from "./observing.ts";
import { gitValuesOf } from "./origin.ts";
import { Selection } from "./project_selection.ts";
import { dotnet, globalJson } from "./sdk.ts";
import { unmapStacks, withLocalSources } from "./source_lookup.ts";
import { testArguments, type TestSettings } from "./test_arguments.ts";

/** Runs NUnit, xUnit and MSTest projects with `dotnet test`. */
export class DotnetTest extends Runner {
  static readonly worksThroughCommands: boolean = true;

  readonly #names: string[] = [];
  readonly #settings: TestSettings = { included: [], excluded: [], coverage: false, args: [] };
  #configuration?: string;
  #minimumCoverage?: number;
  #selection!: Selection;

  /** The test projects, by name or path. Default: each one of the solution. */
  project(...names: string[]): this {
    this.#names.push(...requireStrings("project", names));
    return this;
  }

  /** Runs only the tests that have one of these categories. */
  include(...categories: string[]): this {
    this.#settings.included.push(...requireStrings("include", categories));
    return this;
  }

  /** Leaves out the tests that have one of these categories. */
  exclude(...categories: string[]): this {
    this.#settings.excluded.push(...requireStrings("exclude", categories));
    return this;
  }

  /** Measures coverage, and fails if less than `minimum` percent of the lines ran. */
  coverage(minimum: number = 0): this {
    this.#minimumCoverage = coverageMinimum(minimum);
    this.#settings.coverage = true;
    return this;
  }

  /** Default: the compiler's, else `Release`. */
  configuration(name: string): this {
    [this.#configuration] = requireStrings("configuration", [name]);
    return this;
  }

  /** More arguments for `dotnet test`. */
  args(...args: string[]): this {
    this.#settings.args.push(...requireStrings("args", args));
    return this;
  }

  declare(): void {
    this.reportOutputs(this.#results);
    const selection = this.#selection = new Selection(this, this.#configuration);
    for (const name of this.#names) selection.add(name);
    const candidates = this.#names.length === 0 ? selection.addEach(({ isTest }) => isTest) : [];
    if (selection.projects.length === 0) {
      const names = abridge(candidates.map(({ name }) => name), 30);
      throw new ConfigurationError(`There is no test project among ${names}`, {
        remedy: 'Add one, as with "dotnet new nunit", or name it with project().',
      });
    }
    // A test can read any file of the checkout.
    declareBuildInputs(this, [selection.scope], true);
    this.envInputs(...TEST_VARIABLES);
    const { scope, unbuilt } = selection;
    const keysOrigin = unbuilt.all.length > 0;
    for (const [name, value] of keysOrigin ? gitValuesOf(this, scope.all) : []) declareObservedValue(this, name, value);
    declareObservingRules(
      this,
      prepareObserving(this, { scope, rebuilt: unbuilt.all, leavesScratch: true, keysOrigin }),
    );
  }

  async execute(): Promise<void> {
    await this.#selection.makeReady();
    // VSTest keeps a second copy of each attachment further down.
    const reports = ["*/*.trx", "*/*.xml", "*/*/*.xml"].map((pattern) => `${this.#results}/${pattern}`);
    const options = { reports, minimumCoverage: this.#minimumCoverage };
    const testAll = (): Promise<void> => this.#selection.forEach((project) => this.#test(project));
    await runTests(this, options, () => withLocalSources(this, this.#selection.projects, testAll));
  }

  get #results(): string {
    return resultsFolderOf(this.runnerLabel);
  }

  async #test(project: DotnetProject): Promise<void> {
    const { projects } = this.#selection;
    const twins = projects.filter(({ name }) => name === project.name);
    const folder = twins.length > 1 ? `${project.name}-${twins.indexOf(project) + 1}` : project.name;
    const results = join(this.root, this.#results, folder);
    const run = {
      project,
      results,
      target: pathArgument(this, project.file),
      platformMode: /^Microsoft\.Testing\.Platform$/i.test(Object(globalJson(this.root).test).runner),
    };
    await dotnet(this, testArguments(run, this.#settings)).finally(() => unmapStacks(this, results));
    if (findFiles(results, ["*.trx"]).length > 0) return;
    throw new BuildError(`No test ran in "${project.name}": dotnet does not take it for a test project`, {
      remedy: "Name another with project(), or give it the packages Microsoft.NET.Test.Sdk and a test adapter.",
    });
  }
}
