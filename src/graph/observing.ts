import type { Observing } from "../api/observe.ts";
import type { Work } from "../cache/work.ts";
import type { Instance } from "../load/instances.ts";

/** What a runner's declarations say of tracing it. */
export function observingOf(
  instance: Instance,
  work: Pick<Work, "uncached" | "installs">,
  forAll: Observing | undefined,
): Pick<Work, "observed" | "isTraceable"> {
  const { kind, type, builtIn, settings, state: { declarations: { observe, observingRules: rules, interactive } } } =
    instance;
  // A subclass may do more in bozo's own process, so it does not inherit the claim.
  const isWhole = Object.hasOwn(type, "worksThroughCommands") && Reflect.get(type, "worksThroughCommands") === true &&
    !settings.holdsCode && rules !== false;
  // What a person types is an input that no later build can check.
  const isTraceable = observe !== false && !interactive && !work.installs && kind !== "publish" &&
    (isWhole || (!work.uncached && (!builtIn || observe !== undefined)));
  const all = kind !== "dependencies" && forAll || undefined, own = observe || undefined;
  if (!isTraceable || !(own ?? all)) return { isTraceable };
  const ignore = [...all?.ignore ?? [], ...own?.ignore ?? []];
  const network = own?.network ?? all?.network ?? false;
  return { isTraceable, observed: { ignore, network, isWhole, rules: isWhole && rules || undefined } };
}
