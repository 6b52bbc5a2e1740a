import { CATALOGUE } from "../../builtins/catalogue.ts";
import type { Wiring } from "../../load/load.ts";

/** Joins the engine to the built-in library and to the exports of `"bozo"`. See `BozoModule` for `mapped`. */
export function wiring({ mapped }: { mapped?: boolean } = {}): Wiring {
  return { catalogue: CATALOGUE, bozo: { load: () => import("../../../mod.ts"), mapped } };
}
