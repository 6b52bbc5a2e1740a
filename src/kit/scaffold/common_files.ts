import { BUILD_FILE, type Call, formatBuildFile, register } from "./build_file.ts";

/** The files that every built-in template has. `usage` is an example in a code block. */
export function commonFiles(own: { calls: Call[]; ignores?: string[]; usage: string }): Record<string, string> {
  return {
    [BUILD_FILE]: formatBuildFile([...own.calls, register("packageWith", "manual")]),
    ".gitignore": ["/build/", "/temp/", "/dist/", ...own.ignores ?? [], ""].join("\n"),
    "README.md": `# {{name}}

{{summary}}

See [how to use it](docs/usage.md) and [what has changed](CHANGELOG.md).

To test it, run \`bozo test\`. To make its package and manual in \`dist/\`, run
\`bozo package\`.
`,
    "CHANGELOG.md": `# Changelog

## Unreleased

- The first version.
`,
    "docs/usage.md": `# Usage\n\n${own.usage}\n`,
  };
}
