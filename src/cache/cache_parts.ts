import type { Build } from "../exec/build.ts";
import type { FileIndex } from "../files/file_index.ts";
import type { Conditions } from "./conditions.ts";
import type { Inputs } from "./inputs.ts";
import type { KeyValues } from "./key_values.ts";
import type { LateChanges } from "../load/late_changes.ts";
import type { Lingering } from "./lingering.ts";
import type { Aside } from "./output_stash.ts";
import type { PortablePaths } from "./portable_paths.ts";
import type { Products } from "./products.ts";
import type { SharedCache } from "./remote/remote_cache.ts";
import type { Store } from "./store.ts";
import type { Streak } from "./streak.ts";

/** What the cached runners of one build share. */
export interface CacheParts {
  readonly build: Build;
  /** The variables with which the build began, before any hook or runner set one. */
  readonly firstEnv: Readonly<Record<string, string>>;
  readonly index: FileIndex;
  readonly store: Store;
  readonly streak: Streak;
  readonly shared?: SharedCache;
  readonly aside: Aside;
  readonly lingering: Lingering;
  readonly lateChanges: LateChanges;
  readonly products: Products;
  readonly conditions: Conditions;
  readonly inputs: Inputs;
  readonly values: KeyValues;
  readonly paths: PortablePaths;
  /** Warns, once in a build, that the store cannot be used. */
  warnOfStore(error: unknown): void;
}
