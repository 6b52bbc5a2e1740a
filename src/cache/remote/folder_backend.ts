import { join } from "@std/path";
import { BuildError } from "../../platform/errors.ts";
import { isAbsent } from "../../platform/file_system.ts";
import type { Backend, Download, Upload } from "./backend.ts";

/** A folder with one file for each key. No call is synchronous, as a network share can hang. */
export class FolderBackend implements Backend {
  readonly name: string;
  readonly #mayCreate: boolean;

  /** A folder that is missing is a fault, such as a share that is not mounted, unless this build is to make it. */
  constructor(folder: string, { mayCreate }: { mayCreate: boolean }) {
    this.name = folder;
    this.#mayCreate = mayCreate;
  }

  async has(key: string): Promise<boolean> {
    return await this.#sizeOf(key) !== undefined;
  }

  async get(key: string): Promise<Download | undefined> {
    const size = await this.#sizeOf(key);
    const file = size === undefined ? undefined : await orAbsent(Deno.open(join(this.name, key)));
    return file && { body: file.readable, size };
  }

  async put(key: string, upload: Upload, signal: AbortSignal): Promise<void> {
    await Deno.mkdir(this.name, { recursive: true });
    const draft = join(this.name, `${key}.${crypto.randomUUID().slice(0, 8)}.tmp`);
    try {
      const file = await Deno.open(draft, { write: true, createNew: true });
      await upload.open().pipeTo(file.writable, { signal });
      await Deno.rename(draft, join(this.name, key));
    } catch (error) {
      await Deno.remove(draft).catch(() => {});
      throw error;
    }
  }

  async #sizeOf(key: string): Promise<number | undefined> {
    const info = await orAbsent(Deno.stat(join(this.name, key)));
    if (info) return info.isFile ? info.size : undefined;
    const folder = await orAbsent(Deno.stat(this.name));
    if (folder ? folder.isDirectory : this.#mayCreate) return undefined;
    throw new BuildError("there is no such folder", { remedy: "Mount or make it, or correct the path." });
  }
}

function orAbsent<T>(operation: Promise<T>): Promise<T | undefined> {
  return operation.catch((error: unknown) => isAbsent(error) ? undefined : Promise.reject(error));
}
