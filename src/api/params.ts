import type { Step } from "./steps.ts";

/** The flags of a build. */
export interface GlobalParams {
  readonly step: Step;
  readonly environment: string;
  readonly buildServer: boolean;
  readonly preRelease: boolean;
  readonly verbose: boolean;
  readonly quiet: boolean;
  readonly dryRun: boolean;
  /** The files of `--summary` and `--report`, as absolute paths. */
  readonly summary?: string;
  readonly report?: string;
}

/** The `--param` values. */
export type Params = Readonly<Record<string, string | undefined>> & { readonly preRelease: boolean };
