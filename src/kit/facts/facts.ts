import { basename, join } from "@std/path";
import type { GivenFacts, ProjectFacts, Requirements, StatedFacts } from "../../api/facts.ts";
import { BUILD_FILE_SOURCE, findVersion, PACKAGE_FILES } from "../../api/version.ts";
import { documentNamed, filesNamed } from "../../files/named_files.ts";
import { readJsonObject } from "../../formats/json.ts";
import { firstSentence } from "../../formats/markdown/plain_text.ts";
import { readDocument } from "../../formats/read_document.ts";
import { changelogFileOf, readChangelog } from "./changelog.ts";
import { packageFacts } from "./package_facts.ts";
import { parseReadme } from "./readme.ts";

const README_LIMIT = 4 * 1024 * 1024;

export type DependencyKind = keyof ProjectFacts["dependencies"];

/** Where each known fact came from. */
export type FactSources = Partial<Record<Exclude<keyof ProjectFacts, "dependencies"> | DependencyKind, string>>;

/** The project's facts: those stated, and for the rest what its files say. */
export function readFacts(root: string, stated: StatedFacts = {}): ProjectFacts {
  return traceFacts(root, stated).facts;
}

/** Like {@link readFacts}, and says where each came from. */
export function traceFacts(root: string, stated: StatedFacts): { facts: ProjectFacts; sources: FactSources } {
  const found = findVersion(root, stated.version);
  const changes = readChangelog(root).find(({ text }) => text)?.text;
  const sources: FactSources = { version: found?.source, changes: changes && changelogFileOf(root) };
  const files = factsInFiles(root);

  /** What is stated counts even if it is empty. Of the files, the first that says anything does. */
  function first<T extends string | string[]>(
    fact: keyof FactSources,
    read: (facts: GivenFacts) => T | undefined,
    fallback?: { source?: string; value?: T },
  ): T | undefined {
    const { source, value } = read(stated) !== undefined
      ? { source: BUILD_FILE_SOURCE, value: read(stated) }
      : files.map(({ source, facts }) => ({ source, value: read(facts) })).find(({ value }) => value?.length) ??
        fallback ?? {};
    if (value !== undefined) sources[fact] = source;
    return value;
  }

  /** What is stated stands alone. What the files say is put together, and for each name the first counts. */
  function merged(fact: keyof FactSources, read: (facts: GivenFacts) => Requirements | undefined): Requirements {
    const parts = (read(stated) ? [{ source: BUILD_FILE_SOURCE, facts: stated }] : files)
      .map(({ source, facts }) => ({ source, entries: Object.entries(read(facts) ?? {}) }))
      .filter(({ entries }) => entries.length > 0);
    sources[fact] = parts.map(({ source }) => source).join(", ") || undefined;
    const all = new Map<string, string>();
    for (const [name, value] of parts.flatMap(({ entries }) => entries)) if (!all.has(name)) all.set(name, value);
    return Object.fromEntries(all);
  }

  const description = first("description", (facts) => facts.description, {
    source: BUILD_FILE_SOURCE,
    value: stated.summary,
  });
  const urls = merged("urls", (facts) => facts.urls);
  const required = (kind: DependencyKind): Requirements => merged(kind, (facts) => facts.dependencies?.[kind]);
  const facts: ProjectFacts = {
    name: first("name", (facts) => facts.name, { source: "the folder's name", value: basename(root) })!,
    version: found?.version.toString(),
    summary: first("summary", (facts) => facts.summary, {
      source: sources.description,
      value: description && firstSentence(description),
    }),
    description,
    authors: first("authors", (facts) => facts.authors, {
      source: "the settings",
      value: stated.author ? [stated.author] : undefined,
    }) ?? [],
    licenses: first("licenses", (facts) => facts.licenses) ?? [],
    homepage: first("homepage", (facts) => facts.homepage ?? facts.urls?.home, {
      source: sources.urls?.split(", ")[0],
      value: Object.values(urls)[0],
    }),
    urls,
    dependencies: {
      runtime: required("runtime"),
      development: required("development"),
      optional: required("optional"),
    },
    changes,
  };
  return { facts, sources };
}

function factsInFiles(root: string): { source: string; facts: GivenFacts }[] {
  const packages = filesNamed(root, ...PACKAGE_FILES);
  const readme = documentNamed(root, "README");
  return [
    ...packages.map((source) => ({ source, facts: packageFacts(readJsonObject(join(root, source)) ?? {}) })),
    ...readme ? [{ source: readme, facts: parseReadme(readDocument(root, readme, README_LIMIT)) }] : [],
  ];
}
