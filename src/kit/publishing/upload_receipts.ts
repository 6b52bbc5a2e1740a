import { join, resolve } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { sha256, sha256OfFile } from "../../files/hash.ts";
import { STATE_FOLDER } from "../../files/work_folders.ts";
import { statOf, writeAtomically } from "../../platform/file_system.ts";
import { TransientError } from "./retry_policy.ts";

/** A server calls an upload a duplicate, though it did not hand out what it has. It may do so a little later. */
export class DuplicateError extends TransientError {
  override name = "DuplicateError";

  constructor(message: string) {
    super(message, {
      remedy: "The server has this version but does not serve it, so the two cannot be compared. If it has just been " +
        "sent, run the same command again where it was sent from, or in a few minutes. Else release a new version.",
    });
  }
}

/**
 * Uploads a package, and notes in the checkout that the server took it. Some servers serve a package late or never, and
 * there only that note can show that a {@link DuplicateError} has the same content.
 */
export async function uploadWithReceipt(
  runner: Runner,
  { path, target }: { path: string; target: string },
  upload: () => Promise<void>,
): Promise<"present" | void> {
  const file = resolve(runner.root, path);
  const { contentOf } = await import("./package_content.ts");
  // A package past the limits of unpacking may still be published.
  const content = await contentOf(file).catch(() => sha256OfFile(file));
  const receipt = join(runner.root, STATE_FOLDER, "sent", await sha256(`${target}\n${content}`));
  try {
    await upload();
  } catch (error) {
    if (error instanceof DuplicateError && statOf(receipt)) return "present";
    throw error;
  }
  writeAtomically(receipt, "");
}
