import { ConfigurationError } from "../../platform/errors.ts";

const MAX_PACKAGE_NUMBER = 2 ** 31 - 1;
const MAX_ASSEMBLY_NUMBER = 65534;

/** Refuses a version that NuGet cannot take, and returns its numbers. */
export function checkPackageVersion(version: string): number[] {
  const [, numbers, label = "0", metadata = "0"] = /^(\d+(?:\.\d+){0,3})(?:-([^+]*))?(?:\+(.*))?$/s.exec(version) ?? [];
  if (!numbers) {
    throw refusal(version, "it must be one to four numbers, such as 1.2.3, and then an optional -label and +metadata");
  }
  if (![label, metadata].every((text) => text.split(".").every((part) => /^[\da-z-]+$/i.test(part)))) {
    throw refusal(version, "each part of a label or of metadata must be one or more of A-Z, a-z, 0-9 and -");
  }
  if (label.split(".").some((part) => /^0\d+$/.test(part))) {
    throw refusal(version, "a part of the label that is a number must not start with 0");
  }
  const values = numbers.split(".").map(Number);
  if (values.every((value) => value <= MAX_PACKAGE_NUMBER)) return values;
  throw refusal(version, `each number must be at most ${MAX_PACKAGE_NUMBER}`);
}

/** The four numbers that an assembly of this version has. Refuses a version that an assembly cannot take. */
export function assemblyVersionOf(version: string): string {
  const numbers = checkPackageVersion(version);
  if (numbers.every((value) => value <= MAX_ASSEMBLY_NUMBER)) return [...numbers, 0, 0, 0].slice(0, 4).join(".");
  throw refusal(version, `each number of an assembly's version must be at most ${MAX_ASSEMBLY_NUMBER}`);
}

function refusal(version: string, rule: string): ConfigurationError {
  return new ConfigurationError(`.NET cannot take the version "${version}": ${rule}`, {
    remedy: "Change the version in VERSION, or the build number that a hook puts into it.",
  });
}
