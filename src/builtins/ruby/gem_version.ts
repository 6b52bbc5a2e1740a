import { ConfigurationError } from "../../platform/errors.ts";

/** A version as RubyGems writes it: no leading `v`, and `.pre.` for each `-`. Refuses one that it cannot take. */
export function gemVersion(version: string): string {
  const [, whole] = /^v?(\d+(\.[\da-zA-Z]+)*(-[\da-zA-Z-]+(\.[\da-zA-Z-]+)*)?)$/.exec(version) ?? [];
  const written = whole?.replaceAll("-", ".pre.");
  if (written && !/\.(\.|$)/.test(written)) return written;
  const rule = "it must be a number, then parts of letters and digits with a dot or a hyphen before each";
  throw new ConfigurationError(`RubyGems cannot take the version "${version}": ${rule}`, {
    remedy: "Write it like 1.2.3, 1.2.3.rc1 or 1.2.3-rc1, with no +metadata.",
  });
}
