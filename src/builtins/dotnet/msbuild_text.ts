import { ConfigurationError } from "../../platform/errors.ts";

/** MSBuild properties by name. The values are in MSBuild's own notation, where `;` parts a list and `%3B` does not. */
export type PropertyValues = Readonly<Record<string, string>>;

/** Text as MSBuild must be given it in order to take it literally. */
export function escapeMsbuild(text: string): string {
  return text.replace(/[%$@'();,?*"\\\t\n\r]/g, percentEncode).replace(/^ | $/g, percentEncode);
}

/** The inverse of {@link escapeMsbuild}. */
export function unescapeMsbuild(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** Properties for texts that are to be taken literally. Those without a value are left out. */
export function literalProperties(texts: Readonly<Record<string, string | undefined>>): PropertyValues {
  return Object.fromEntries(Object.entries(texts).flatMap(([name, text]) => text ? [[name, escapeMsbuild(text)]] : []));
}

/** The arguments that set properties, of which later ones win. */
export function propertyArguments(...layers: PropertyValues[]): string[] {
  const properties: Record<string, string> = {};
  for (const [name, value] of layers.flatMap(Object.entries)) setProperty(properties, name, value);
  return Object.entries(properties).map(([name, value]) => {
    const safe = value.replace(/["\n\r]|\\$/g, percentEncode);
    // Outside quotes, `;` and `,` would start the next property.
    return /[;,]/.test(safe) ? `-p:${name}="${safe}"` : `-p:${name}=${safe}`;
  });
}

/** Sets a property, in place of one whose name differs only in letter case. */
export function setProperty(properties: Record<string, string>, name: string, value: string): void {
  if (!/^[a-z_][\w-]*$/i.test(name)) {
    throw new ConfigurationError(`"${name}" is not the name of an MSBuild property`, {
      remedy: 'Give the name and the value apart: property("DebugType", "embedded").',
    });
  }
  properties[Object.keys(properties).find((known) => known.toLowerCase() === name.toLowerCase()) ?? name] = value;
}

const FLAG_PROPERTIES = new Map([
  ["-c", "Configuration"],
  ["--configuration", "Configuration"],
  ["-f", "TargetFramework"],
  ["--framework", "TargetFramework"],
  ["-r", "RuntimeIdentifier"],
  ["--runtime", "RuntimeIdentifier"],
  ["-o", "OutputPath"],
  ["--output", "OutputPath"],
  ["--artifacts-path", "ArtifactsPath"],
]);

/**
 * Parts the arguments that only set properties from the others. A property must reach restore, test and pack alike,
 * or they look for each other's files in the wrong place. `absolute` resolves a folder that a flag names.
 */
export function liftProperties(
  args: readonly string[],
  absolute: (folder: string) => string,
): { properties: PropertyValues; others: string[] } {
  const properties: Record<string, string> = {};
  const others: string[] = [];
  for (let i = 0; i < args.length; i++) {
    const [, flag = "", attached] = /^([-/][\w-]+)(?:[:=](.*))?$/s.exec(args[i]) ?? [];
    const name = FLAG_PROPERTIES.get(flag);
    if (!name && !/^(--?|\/)p(roperty)?$/i.test(flag)) {
      others.push(args[i]);
      continue;
    }
    const value = attached ?? args[++i] ?? "";
    if (name) setProperty(properties, name, escapeMsbuild(name.endsWith("Path") ? absolute(value) : value));
    else for (const [key, text] of pairsIn(value)) setProperty(properties, key, text);
  }
  return { properties, others };
}

/** The names and values in what follows a `-p`. */
function pairsIn(list: string): [string, string][] {
  return (list.match(/(?:"[^"]*"|[^;,])+/g) ?? []).map((pair) => {
    const [name, ...value] = pair.split("=");
    if (value.length > 0) return [name.trim(), value.join("=").replace(/^"(.*)"$/s, "$1")];
    throw new ConfigurationError(`"${pair}" in a -p argument is not of the form Name=value`, {
      remedy: 'A ";" or "," starts the next property. For a list, write property("NoWarn", "CS0168;CS0219").',
    });
  });
}

function percentEncode(character: string): string {
  return "%" + character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
}
