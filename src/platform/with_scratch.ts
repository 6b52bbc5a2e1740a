import { removeTree } from "./file_system.ts";

/**
 * Runs `work` with a private folder outside the project, which is gone afterwards. What commands read there is not
 * observed, so whatever `work` puts into it must follow from the runner's key.
 */
export async function withScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = Deno.makeTempDirSync({ prefix: "bozo-scratch-" });
  try {
    return await work(folder);
  } finally {
    removeTree(folder);
  }
}
