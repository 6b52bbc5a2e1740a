import { join } from "@std/path";
import type { Env } from "../../platform/env.ts";
import { relativeTo, statOf, writeAtomically } from "../../platform/file_system.ts";
import { oneLine } from "../plain_text.ts";
import { antPattern } from "./ant_pattern.ts";
import type { Dialect } from "./dialect.ts";

/** Jenkins takes no commands from a log. What is asked of it goes into files, for the Jenkinsfile to read. */
export function jenkins(env: Env): Dialect {
  const workspace = env.WORKSPACE || Deno.cwd();
  return {
    colour: false,
    finish({ root, requests }): string {
      const files = new Map<string, string[]>();
      for (const request of requests) {
        if (request.kind === "build-name") files.set("build-name", [oneLine(request.name)]);
        else if (request.kind === "artifact" || request.format === "junit") {
          const name = `${request.kind}s`;
          const suffix = request.kind === "artifact" && statOf(request.path)?.isDirectory ? "/**" : "";
          files.set(name, [...files.get(name) ?? [], antPattern(relativeTo(workspace, request.path)) + suffix]);
        }
      }
      for (const [name, values] of files) writeAtomically(join(root, "temp", "jenkins", `${name}.txt`), values.join());
      return "";
    },
  };
}
