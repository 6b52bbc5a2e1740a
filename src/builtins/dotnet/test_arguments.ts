import { ConfigurationError } from "../../platform/errors.ts";
import type { DotnetProject } from "./dotnet_project.ts";
import { propertyArguments } from "./msbuild_text.ts";

/** What a test runner is set to do. */
export interface TestSettings {
  included: string[];
  excluded: string[];
  coverage: boolean;
  args: string[];
}

/** One run of `dotnet test`. */
export interface TestRun {
  project: DotnetProject;
  /** The project's path as an argument. */
  target: string;
  /** The folder for its reports. */
  results: string;
  /** Whether `global.json` chooses Microsoft.Testing.Platform in place of VSTest. */
  platformMode: boolean;
}

/** The arguments of `dotnet`. VSTest and Microsoft.Testing.Platform share hardly a flag. */
export function testArguments(run: TestRun, settings: TestSettings): string[] {
  const { project, target, results, platformMode } = run;
  const split = settings.args.includes("--") ? settings.args.indexOf("--") : settings.args.length;
  const [own, passed] = [settings.args.slice(0, split), settings.args.slice(split + 1)];
  const start = ["--no-build", ...propertyArguments(project.properties)];
  if (platformMode) return ["test", "--project", target, ...start, ...platformFlags(run, settings), ...own, ...passed];
  const isBridged = project.is("TestingPlatformDotnetTestSupport") ??
    (project.has(/^(MSTest\.Sdk|TUnit)$/i) && !project.is("UseVSTest"));
  if (isBridged) return ["test", target, ...start, ...own, "--", ...platformFlags(run, settings), ...passed];
  // NUnit's adapter cannot parse a filter with blanks or brackets in a name, but has a language of its own that can.
  const odd = [...settings.included, ...settings.excluded].some((category) => /[^\w.]/.test(category));
  const where = odd && project.has(/^NUnit3TestAdapter$/i);
  if (where) passed.push(`NUnit.Where=${nunitSelection(settings)}`);
  const filter = where ? "" : categoryFilter(settings);
  const coverlet = project.has(/^coverlet\.collector$/i);
  const collector = coverlet ? "XPlat Code Coverage" : "Code Coverage;Format=cobertura;IncludeTestAssembly=false";
  return [
    ...["test", target, ...start],
    // With a whole file name, each target framework would overwrite the report of the one before.
    ...["--logger", "trx;LogFilePrefix=results", "--results-directory", results],
    ...filter ? ["--filter", filter] : [],
    ...settings.coverage ? ["--collect", collector] : [],
    ...own,
    ...passed.length > 0 ? ["--", ...passed] : [],
  ];
}

/** A filter for any of the three frameworks: MSTest says `TestCategory`, xUnit `Category`, and NUnit either. */
function categoryFilter({ included, excluded }: TestSettings): string {
  const terms = (categories: string[], operator: string): string[] =>
    categories.flatMap((name) => ["TestCategory", "Category"].map((key) => key + operator + escapeFilter(name)));
  const wanted = included.length > 0 ? [`(${terms(included, "=").join("|")})`] : [];
  return [...wanted, ...terms(excluded, "!=")].join("&");
}

/** The same choice in NUnit's own language. */
export function nunitSelection({ included, excluded }: TestSettings): string {
  const term = (operator: string, name: string): string => `cat ${operator} '${name.replace(/['\\]/g, "\\$&")}'`;
  const wanted = included.length > 0 ? [`(${included.map((name) => term("==", name)).join(" or ")})`] : [];
  return [...wanted, ...excluded.map((name) => term("!=", name))].join(" and ");
}

/** Text as a value in a test filter. */
export function escapeFilter(text: string): string {
  return text.replace(/[\\()&|=!~]/g, "\\$&");
}

function platformFlags({ project, results }: TestRun, settings: TestSettings): string[] {
  const xunit = project.has(/^xunit\.v3/i);
  const filter = categoryFilter(settings);
  if (filter && project.has(/^TUnit$/i)) {
    throw new ConfigurationError(`"${project.name}" uses TUnit, whose tests include() and exclude() cannot choose`, {
      remedy: 'Give its own filter: args("--treenode-filter", "/**[Category=Fast]").',
    });
  }
  const traits = (flag: string, categories: string[]): string[] =>
    categories.flatMap((name) => [flag, `Category=${name}`]);
  const xunitFilter = [
    ...traits("--filter-trait", settings.included),
    ...traits("--filter-not-trait", settings.excluded),
  ];
  const otherFilter = filter ? ["--filter", filter] : [];
  const coverage = project.has(/^coverlet\.MTP$/i) ? "--coverlet" : "--coverage";
  return [
    ...[xunit ? "--report-xunit-trx" : "--report-trx", "--results-directory", results],
    // Code 8 means that no test ran, which is judged for all the projects together.
    ...["--ignore-exit-code", "8"],
    ...xunit ? xunitFilter : otherFilter,
    ...settings.coverage ? [coverage, `${coverage}-output-format`, "cobertura"] : [],
  ];
}
