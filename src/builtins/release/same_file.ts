import { basename, dirname, join } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { digestFile } from "../../files/hash.ts";
import { readText } from "../../formats/text.ts";
import { haveSameBytes, isSamePackage } from "../../kit/publishing/same_content.ts";
import { statOf } from "../../platform/file_system.ts";
import { findProgram } from "../../platform/programs.ts";

const PACKAGE = /\.(s?nupkg|gem|tgz)$/i;
const SIGNATURE = /\.(asc|sig)$/;

/** A file's SHA-512 in Base64, as npm and NuGet record it. */
export async function sha512OfFile(path: string): Promise<string> {
  const hasher = (await import("node:crypto")).createHash("sha512");
  await digestFile(path, (chunk) => hasher.update(chunk));
  return hasher.digest("base64");
}

/** Whether a file with other bytes may yet count as this one. If not, there is no need to fetch it. */
export function mayDifferInBytes(ours: string): boolean {
  if (SIGNATURE.test(ours)) return statOf(ours.replace(SIGNATURE, ""))?.isFile ?? false;
  return PACKAGE.test(ours) && !isVouchedFor(ours);
}

/** Whether a plain file at a target counts as ours. */
export async function isSameFile(runner: Runner, ours: string, theirs: string): Promise<boolean> {
  if (!mayDifferInBytes(ours)) return await haveSameBytes(ours, theirs);
  if (!SIGNATURE.test(ours)) return await isSamePackage(ours, theirs);
  return await haveSameBytes(ours, theirs) || await signs(runner, theirs, ours.replace(SIGNATURE, ""));
}

/** A checksum or signature that goes out with a package is true of these very bytes, and of no others. */
function isVouchedFor(path: string): boolean {
  if (statOf(`${path}.asc`) || statOf(`${path}.sig`)) return true;
  return [dirname(path), dirname(dirname(path))].some((folder) =>
    readText(join(folder, "SHA256SUMS"))?.includes(basename(path))
  );
}

/** A signature carries the time of signing, so the one at the target counts if it is good for the same file. */
async function signs(runner: Runner, signature: string, file: string): Promise<boolean> {
  if (!findProgram("gpg", runner.env, runner.root)) return false;
  const args = ["gpg", "--batch", "--no-auto-key-retrieve", "--verify", signature, file];
  return (await runner.executeCommand("gpg", args, { capture: true, allowFailure: true })).code === 0;
}
