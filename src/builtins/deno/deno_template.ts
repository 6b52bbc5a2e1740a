import { WORK_FOLDERS } from "../../files/work_folders.ts";
import { register } from "../../kit/scaffold/build_file.ts";
import { commonFiles } from "../../kit/scaffold/common_files.ts";

/** A Deno module with its test, an archive of its source and a reference for its API. */
export const DENO: Record<string, string> = {
  ...commonFiles({
    calls: [
      register("resolveDependenciesWith", "deno"),
      register("compileWith", "deno"),
      register("testWith", "deno"),
      register("packageWith", "tar"),
      register("packageWith", "api_docs"),
    ],
    usage: '```ts\nimport { greet } from "./mod.ts";\n\nconsole.log(greet("world"));\n```',
  }),
  "deno.json": `{
  "name": "{{slug}}",
  "version": "{{version}}",
  "exports": "./mod.ts",
  "exclude": ["${WORK_FOLDERS.join('", "')}"]
}
`,
  "mod.ts": `/** A greeting for someone. */
export function greet(name: string): string {
  return \`Hello, \${name}!\`;
}
`,
  "mod_test.ts": `import { strictEqual } from "node:assert";
import { greet } from "./mod.ts";

Deno.test("greets by name", () => {
  strictEqual(greet("world"), "Hello, world!");
});
`,
};
