import { Members, type MembersHost } from "./configuration_members.ts";
import type { Catalogue } from "./namespaces.ts";
import { type Kind, REGISTER_METHODS, type RegisterMethods } from "./register_methods.ts";
import type { Runner, RunnerClass } from "./runner.ts";

/** What a build file's default export receives. `C` gives built-in identifiers their types. */
export type Configuration<C extends Catalogue = Record<Kind, Record<never, never>>> =
  & RegisterMethods<Runner, C>
  & Members;

/** One call of `compileWith`, `withHook` or the like. */
export interface Registration {
  kind: Kind;
  /** An identifier or a class. */
  subject: string | RunnerClass;
  configure?: (runner: Runner) => unknown;
  /** The same number for all the registrations of one `parallel()` call. */
  group?: number;
}

/** The engine's side of a {@link Configuration}. */
export interface ConfigurationHost extends MembersHost {
  register(registration: Registration): void;
}

export function createConfiguration(host: ConfigurationHost): Configuration {
  const parallel: { group?: number } = {};
  const members = new Members(host, parallel);
  for (const [method, kind] of Object.entries(REGISTER_METHODS)) {
    const value = (subject: Registration["subject"], configure?: Registration["configure"]): void =>
      host.register({ kind, subject, configure, group: parallel.group });
    Object.defineProperty(members, method, { value });
  }
  return members as Configuration;
}
