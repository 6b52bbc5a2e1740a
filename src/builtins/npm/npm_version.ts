import { ConfigurationError } from "../../platform/errors.ts";

const FORM = /^v?((\d+\.\d+\.\d+)(?:-([^+]*))?(?:\+(.*))?)$/s;

/** A version as npm writes it, without a leading `v`. Refuses one that npm cannot take. */
export function npmVersion(version: string): string {
  const [, whole, numbers, label = "0", metadata = "0"] = FORM.exec(version) ?? [];
  const check = (holds: unknown, rule: string): void => {
    if (holds) return;
    throw new ConfigurationError(`npm cannot take the version "${version}": ${rule}`, {
      remedy: "Change the project's version, or what a hook adds to it.",
    });
  };
  check(whole, "it must be three numbers, such as 1.2.3, and then an optional -label and +metadata");
  check(
    `${label}.${metadata}`.split(".").every((part) => /^[\da-zA-Z-]+$/.test(part)),
    "each part of a label or of metadata must be one or more of A-Z, a-z, 0-9 and -",
  );
  check(!`${numbers}.${label}`.split(".").some((part) => /^0\d+$/.test(part)), "a number must not start with 0");
  check(numbers.split(".").map(Number).every(Number.isSafeInteger), "each number must be below 2^53");
  check(whole.length <= 256, "it must have at most 256 characters");
  return whole;
}
