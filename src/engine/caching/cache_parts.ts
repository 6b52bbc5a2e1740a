import type { Aside } from "../../cache/aside.ts";
import type { FileIndex } from "../../cache/file_index.ts";
import type { SharedCache } from "../../cache/shared/shared_cache.ts";
import type { Store } from "../../cache/store.ts";
import type { Streak } from "../../cache/streak.ts";
import type { Build } from "../build.ts";
import type { Conditions } from "./conditions.ts";
import type { Inputs } from "./inputs.ts";
import type { KeyValues } from "./key_values.ts";
import type { LateChanges } from "./late_changes.ts";
import type { Lingering } from "./lingering.ts";
import type { PortablePaths } from "./portable_paths.ts";
import type { Products } from "./products.ts";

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
