import { REGISTER_METHODS } from "../../api/register_methods.ts";
import type { Judge } from "../../kit/scaffold/translate.ts";
import { messageOf } from "../../platform/errors.ts";
import { loadQuietly } from "./load_quietly.ts";

/** The methods that do a runner's work. */
const NO_SETTING = /^(constructor|declare|execute.*|retrieve|check|deliveries|(pre|post|failed)[A-Z].*)$/;

/** Judges translated calls by making them on the real classes, so that the build file that gets them loads. */
export async function judgeIn(root: string): Promise<Judge> {
  const { classes } = await loadQuietly(root, { bare: true });
  return async ({ method, args: [identifier] }, setting) => {
    if (!Object.hasOwn(REGISTER_METHODS, method)) return `There is no bozo.${method}()`;
    const [kind, subject] = [REGISTER_METHODS[method as keyof typeof REGISTER_METHODS], String(identifier)];
    await classes.load(kind, subject);
    // A tool with no class is copied from the tools' location.
    if (kind === "tool" && !setting) return undefined;
    try {
      const { runner, type } = classes.construct({ kind, subject }, () => undefined);
      if (!setting) return undefined;
      const member: unknown = Reflect.get(type.prototype, setting.method, runner);
      if (typeof member !== "function" || NO_SETTING.test(setting.method)) {
        return `"${subject}" has no setting ${setting.method}()`;
      }
      if (!fits(member, setting.args.length)) return `${setting.method}() takes fewer arguments now`;
      member.apply(runner, setting.args.map((arg) => typeof arg === "object" ? arg.secret : arg));
    } catch (error) {
      return messageOf(error);
    }
  };
}

/** JavaScript would drop the arguments that are too many, and the setting would quietly mean something else. */
function fits(setting: object, count: number): boolean {
  const parameters = /\(([^)]*)\)/.exec(String(setting))![1];
  return parameters.includes("...") || count <= parameters.split(",").filter((part) => part.trim()).length;
}
