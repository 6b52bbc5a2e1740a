import { planBuild } from "../../engine/plan.ts";
import { BuildError } from "../../system/errors.ts";
import { findFiles } from "../../system/find_files.ts";
import { TrackedFiles } from "../../system/tracked_files.ts";
import { abridge, plural } from "../../system/units.ts";
import { WORK_FOLDERS } from "../../system/work_folders.ts";
import { printable, warn } from "../project_folder.ts";
import { loadQuietly, OPTIONS } from "./load.ts";

/** Plans a build with the new build file, and warns of what would stop it and of what its clean step would remove. */
export async function rehearse(root: string): Promise<void> {
  const plan = await loadQuietly(root).then((loaded) => planBuild(loaded, OPTIONS)).catch((error: unknown) => {
    if (!(error instanceof BuildError)) throw error;
    const lines = [`"bozo test" cannot run yet: ${error.message}`, error.place && `at ${error.place}`, error.remedy];
    warn(lines.filter(Boolean).join("\n  "));
  });
  const found = (plan ? [plan.claims.globs, plan.clean.removed] : [WORK_FOLDERS]).flatMap((globs) =>
    findFiles(root, globs)
  )
    .filter((path) => !plan?.clean.spared.matches(path));
  const tracked = new TrackedFiles(root);
  await tracked.load(found);
  const doomed = [...new Set(found)].filter((path) => tracked.of(path) === "untracked");
  if (doomed.length === 0) return;
  warn(
    `Every build starts with clean, which would remove ${plural(doomed.length, "file")} that git does not track: ` +
      `${printable(abridge(doomed, 5))}\n  If the build does not make them again, move them or add them to git first.`,
  );
}
