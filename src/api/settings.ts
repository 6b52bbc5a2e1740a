/** How the `announce` hook sends mail. */
export interface MailSettings {
  host?: string;
  port?: number;
  user?: string;
  /** The name of the variable that holds the password. */
  passwordVariable?: string;
  from?: string;
  to?: string[];
  /** TLS from the first byte, or after `STARTTLS`. */
  tls?: "implicit" | "starttls";
  /** The absolute path of a file with more certificates to trust. */
  ca?: string;
}

/** Where results are kept. The build file and the `BOZO_…` variables override these. */
export interface CacheSettings {
  directory?: string;
  maxSize?: string | number;
  remote?: { url: string; token?: string; key?: string; write?: boolean };
}

/** A plugin that a settings file names. */
export interface NamedPlugin {
  /** The module's absolute path. */
  path: string;
  /** Whether the project names it, so that the build cannot do without. */
  required: boolean;
  /** The settings file and line. */
  place: string;
}

/** What `~/.bozo.yml` says, overlaid by the project's `.bozo.yml`. */
export interface Settings {
  /** As `Name` or `Name <address>`. */
  author?: string;
  /** Patterns for files that are no part of the project, though git does not ignore them. */
  exclude: string[];
  /** The absolute folder of the user's templates. */
  templates?: string;
  mail?: MailSettings;
  cache: CacheSettings;
  /** The words that `bozo notes` looks for. */
  notes?: { tags?: string[] };
  /** The user's, then the project's. */
  plugins: NamedPlugin[];
}
