import { attempt } from "./errors.ts";

/** Functions of one of Linux's shared libraries, if it is there and may be called. Every caller has a way without it. */
export function linuxLibrary<const S extends Deno.ForeignLibraryInterface>(
  name: string,
  functions: S,
): Deno.DynamicLibrary<S>["symbols"] | undefined {
  if (Deno.build.os !== "linux" || Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return undefined;
  return attempt(() => Deno.dlopen(name, functions))?.symbols;
}
