import type { GivenFacts, Requirements } from "../../api/facts.ts";
import { isRecord } from "../../formats/json.ts";

const HOSTS: Readonly<Record<string, string>> = {
  github: "github.com",
  gitlab: "gitlab.com",
  bitbucket: "bitbucket.org",
  gist: "gist.github.com",
};

/** What a `package.json` or `deno.json` says. A member of a form that npm does not know is passed over. */
export function packageFacts(json: Readonly<Record<string, unknown>>): GivenFacts {
  const authors = [json.author, json.authors].flat().flatMap(personIn);
  const urls = { code: repositoryPage(memberOf(json.repository, "url")), bugs: memberOf(json.bugs, "url") };
  return {
    name: textIn(json.name),
    description: textIn(json.description),
    authors: authors.length > 0 ? authors : [json.contributors].flat().flatMap(personIn),
    licenses: [json.license, json.licenses].flat().flatMap((license) => choicesIn(memberOf(license, "type"))),
    homepage: textIn(json.homepage),
    urls: textsIn(urls),
    dependencies: {
      runtime: { ...importsIn(json.imports), ...textsIn(json.dependencies) },
      development: textsIn(json.devDependencies),
      optional: textsIn(json.optionalDependencies),
    },
  };
}

function textIn(value: unknown): string | undefined {
  return typeof value === "string" && value.trim() || undefined;
}

function textsIn(value: unknown): Record<string, string> {
  const entries = Object.entries(isRecord(value) ? value : {});
  return Object.fromEntries(entries.flatMap(([name, text]) => typeof text === "string" ? [[name, text.trim()]] : []));
}

/** npm lets a plain text stand for the main member of an object. */
function memberOf(value: unknown, name: string): string | undefined {
  return textIn(isRecord(value) ? value[name] : value);
}

function personIn(value: unknown): string[] {
  const name = memberOf(value, "name")?.replace(/ ?\((?:https?:|www\.)[^()]*\)$/, "");
  const email = isRecord(value) && textIn(value.email);
  return name ? [email ? `${name} <${email}>` : name] : [];
}

/** `(MIT OR Apache-2.0)` is two licences. Any other expression stays whole. */
function choicesIn(expression?: string): string[] {
  if (expression === undefined) return [];
  const choices = expression.replace(/^\((.*)\)$/, "$1").split(" OR ").map((choice) => choice.trim());
  return choices.every((choice) => /^[\w.+-]+$/.test(choice)) ? choices : [expression];
}

/** The web page of a repository, from any of npm's spellings, and without a user name or token. */
function repositoryPage(address?: string): string | undefined {
  if (address === undefined) return undefined;
  const [, service = "github", path] =
    /^(?:(github|gitlab|bitbucket|gist):|(?=[\w-][\w.-]*\/))([\w./-]+)$/.exec(address) ?? [];
  const url = URL.parse(
    path
      ? `https://${HOSTS[service]}/${path}`
      : address.replace(/^git\+/, "").replace(/^[\w-]+@([\w.-]+):/, "ssh://$1/"),
  );
  if (!url?.host) return undefined;
  const origin = url.protocol.startsWith("http") ? url.origin : `https://${url.hostname}`;
  return origin + url.pathname.replace(/\.git$/, "");
}

/** The packages in Deno's import map. One from JSR is written as pnpm and Yarn take it: `jsr:^1.0.0`. */
function importsIn(imports: unknown): Requirements {
  return Object.fromEntries(
    Object.values(textsIn(imports)).flatMap((specifier) => {
      const [, registry, name, range = "*"] = /^(npm|jsr):\/?((?:@[^/]+\/)?[^/@]+)(?:@([^/]+))?/.exec(specifier) ?? [];
      return name ? [[name, registry === "jsr" ? `jsr:${range}` : range]] : [];
    }),
  );
}
