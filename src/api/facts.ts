/** Names of dependencies, each with the versions that will do. */
export type Requirements = Record<string, string>;

/** What `bozo.project({…})` takes. */
export interface GivenFacts {
  name?: string;
  summary?: string;
  description?: string;
  /** Each as `Name` or `Name <address>`. */
  authors?: string[];
  /** SPDX identifiers. Several are a choice. */
  licenses?: string[];
  homepage?: string;
  urls?: Record<string, string>;
  dependencies?: { runtime?: Requirements; development?: Requirements; optional?: Requirements };
}

/** What is known about a project. */
export interface ProjectFacts {
  name: string;
  version?: string;
  summary?: string;
  description?: string;
  authors: string[];
  licenses: string[];
  homepage?: string;
  urls: Record<string, string>;
  dependencies: { runtime: Requirements; development: Requirements; optional: Requirements };
  /** The text of the newest entry of the changelog that has any. */
  changes?: string;
}

/** What the build file and the settings say. */
export interface StatedFacts extends GivenFacts {
  version?: string;
  /** The `author` setting, which counts where nothing else names one. */
  author?: string;
}
