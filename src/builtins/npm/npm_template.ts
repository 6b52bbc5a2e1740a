import { register } from "../../kit/scaffold/build_file.ts";
import { commonFiles } from "../../kit/scaffold/common_files.ts";

/** An npm package with a test for Node's own runner. */
export const NPM: Record<string, string> = {
  ...commonFiles({
    calls: [register("resolveDependenciesWith", "npm"), register("testWith", "npm"), register("packageWith", "npm")],
    ignores: ["node_modules/"],
    usage: '```js\nimport { greet } from "{{slug}}";\n\nconsole.log(greet("world"));\n```',
  }),
  "package.json": `{
  "name": "{{slug}}",
  "version": "{{version}}",
  "description": "{{summary}}",
  "author": "{{author}}",
  "type": "module",
  "exports": "./src/index.js",
  "files": [
    "src"
  ],
  "scripts": {
    "test": "node --test"
  }
}
`,
  "src/index.js": `/** A greeting for someone. */
export function greet(name) {
  return \`Hello, \${name}!\`;
}
`,
  "test/index.test.js": `import { strictEqual } from "node:assert";
import { test } from "node:test";
import { greet } from "../src/index.js";

test("greets by name", () => {
  strictEqual(greet("world"), "Hello, world!");
});
`,
};
