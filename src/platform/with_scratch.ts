import { removeTree } from "./file_system.ts";

/** Runs `work` with a private folder outside the project, which is gone afterwards. */
export async function withScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = Deno.makeTempDirSync({ prefix: "bozo-" });
  try {
    return await work(folder);
  } finally {
    removeTree(folder);
  }
}
