import { requireStrings } from "../../api/setting_values.ts";
import { ConfigurationError } from "../../platform/errors.ts";

/** A server's address for a setting, without a final slash. It is shown and passed to tools, so it holds no login. */
export function addressSetting(setting: string, value: string): string {
  const url = URL.parse(requireStrings(setting, [value])[0].trim());
  if (url?.protocol !== "https:" && url?.protocol !== "http:") {
    throw new ConfigurationError(`${setting}() was not given an HTTP URL`, { remedy: 'Begin it with "https://".' });
  }
  if (url.username || url.password) {
    throw new ConfigurationError(`${setting}() was given an address with a login in it`, {
      remedy: "Take it out, and give the key through its own setting, so that it stays out of logs and arguments.",
    });
  }
  return url.href.replace(/\/+$/, "");
}

/** A place outside the project for a setting. Without a shell, `~/x` would quietly become a folder named `~`. */
export function placeSetting(setting: string, value: string): string {
  const [place] = requireStrings(setting, [value]);
  if (!/^~([\\/]|$)/.test(place)) return place;
  throw new ConfigurationError(`${setting}("${place}") starts with "~", which only a shell reads as the home folder`, {
    remedy: 'Write the path out, or build it from Deno.env.get("HOME").',
  });
}

/** One of a few words for a setting. */
export function choiceSetting<T extends string>(setting: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw new ConfigurationError(`${setting}() was given "${value}"`, {
    remedy: `Give it one of: ${choices.join(", ")}.`,
  });
}

/** The error for a setting that must be given. */
export function missing(what: string, remedy: string): ConfigurationError {
  return new ConfigurationError(`There is no ${what}`, { remedy });
}
