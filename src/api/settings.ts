import { join } from "@std/path";
import { fileNamed } from "../files/named_files.ts";
import { homeFolder } from "../platform/user_folders.ts";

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

/** Reads the settings. Every build does, so the YAML parser is loaded only if there is a file for it. */
export async function readSettings(
  root: string,
  env: Readonly<Record<string, string | undefined>>,
  warn: (message: string) => void,
): Promise<Settings> {
  const home = homeFolder(env);
  const [user, project] = [home, root].map((folder) => {
    const name = folder && fileNamed(folder, ".bozo.yml", ".bozo.yaml");
    return name ? join(folder, name) : undefined;
  });
  const defaults = { exclude: [], templates: home && join(home, ".bozo", "templates"), cache: {}, plugins: [] };
  if (!user && !project) return defaults;
  return (await import("./settings_files.ts")).overlaySettings(defaults, { user, project, home }, warn);
}
