/** A process's variables. */
export type Env = Readonly<Record<string, string>>;

/** The same, where a variable may be given as unset. */
export type PartialEnv = Readonly<Record<string, string | undefined>>;
