import { assertEquals } from "@std/assert";
import { parseChangelog } from "../../../src/kit/facts/changelog.ts";
import { dateChangelog } from "../../../src/kit/versioning/date_changelog.ts";
import { applyEdits } from "../../../src/kit/versioning/text_edits.ts";

const entries = (text) => parseChangelog(text).map(({ version, date, text }) => [version, date, text]);
const dated = (text) => applyEdits(text, dateChangelog(text, "2.0.0", "2026-05-04"), "\n");

Deno.test("the usual headings give a version and a date", () => {
  for (
    const [heading, version, date] of [
      ["## [1.2.3] - 2024-01-02", "1.2.3", "2024-01-02"],
      ["=== 1.2.3.rc1 / 2024-1-2", "1.2.3.rc1", "2024-01-02"],
      ["# [1.2.3](https://example.com/compare/v1.2.2...v1.2.3) (2024-01-02)", "1.2.3", "2024-01-02"],
      ["v1.2.3-beta.1+7 / 2024-01-02\n=====", "1.2.3-beta.1+7", "2024-01-02"],
      ["## v[1.2.3][tag] <time>2024-01-02</time>", "1.2.3", "2024-01-02"],
      ["##1.2.3", "1.2.3", undefined],
      ["## **1.2**", "1.2", undefined],
      ["## Version 1.2.3 (January 2nd, 2024)", "1.2.3", "2024-01-02"],
      ["## 2 Jan 2024: kettle@1.2.3", "1.2.3", "2024-01-02"],
      ["## 1.2.3 (01/02/2024)", "1.2.3", undefined],
      ["1.2.3 (2024-01-02):", "1.2.3", "2024-01-02"],
      ["## 2024-01-02", undefined, "2024-01-02"],
    ]
  ) assertEquals(entries(`# Changelog\n\n${heading}\n\n  * Done.\n`), [[version, date, "* Done."]], heading);
});

Deno.test("an entry keeps its subsections and code, and ends at the next release of any level", () => {
  const body = "### Upgrading from 1.0\n\n```sh\n# 0.9.0\n\n\nrun\n```\n\n## Bug fixes\n\n- One.";
  const text =
    `## 2.0.0\n\n${body}\n\n### 1.0.1\n\n- Two.\n\n# Credits\n\nAll.\n\n## 1.0.0\n- Three.\n\n[1.0.0]: https://x`;
  assertEquals(entries(text), [["2.0.0", undefined, body], ["1.0.1", undefined, "- Two."], [
    "1.0.0",
    undefined,
    "- Three.",
  ]]);
});

Deno.test("a heading counts straight under a list or a tag, but not in a list's code or comment", () => {
  const code = "- a\n    ```\n## 0.1.0\n    ```";
  const text = `## 3.0.0\n${code}\n  <!--\n## 0.2.0\n  -->\n- b\n2.0.0\n-----\n</details>\n## 1.0.0\n- c\n-\n-`;
  assertEquals(entries(text).map(([version, , text]) => [version, text]), [
    ["3.0.0", `${code}\n- b`],
    ["2.0.0", "</details>"],
    ["1.0.0", "- c\n-\n-"],
  ]);
});

Deno.test("a changelog that grows at its end is read newest first", () => {
  const text = "## 1.9.0\n- a\n## 1.10.0\n- b\n## Unreleased\n- c\n";
  assertEquals(entries(text).map(([, , text]) => text), ["- c", "- b", "- a"]);
});

Deno.test("the unreleased section is dated in the form of the release before it", () => {
  for (
    const [before, after, rest = ""] of [
      ["## Unreleased", "## 2.0.0 - 2026-05-04"],
      ["## [UNRELEASED]", "## [2.0.0] - 2026-05-04", "## [1.0.0] - 2020-01-01"],
      ["## Next ##", "## v2.0.0 (2026-05-04) ##", "## v1.0.0 (2020-01-01) ##"],
      ["=== 1.1.0 / unreleased", "=== 2.0.0 / 2026-05-04"],
      ["unreleased\n==========", "2.0.0 / 2026-05-04\n==================", "1.0.0 / 2020-01-01\n==="],
      ["## 2.0.0", "## 2.0.0 - 2026-05-04", "## 1.0.0 - 2020-01-01"],
      ["## 2.0.0", "## 2.0.0", "## 1.0.0"],
      ["## 2.0.0 - 2025-01-01", "## 2.0.0 - 2025-01-01"],
      ["## Unreleased", "## Unreleased", "## 2.0.0 - 2025-01-01"],
    ]
  ) assertEquals(dated(`${before}\n\n- New.\n\n${rest}\n`), `${after}\n\n- New.\n\n${rest}\n`);
});

Deno.test("the link of the unreleased section ends at the new tag", () => {
  assertEquals(
    dated("## [Unreleased]\n- New.\n\n[unreleased]: https://example.com/compare/v1.0.0...HEAD\n"),
    "## [2.0.0] - 2026-05-04\n- New.\n\n[2.0.0]: https://example.com/compare/v1.0.0...v2.0.0\n",
  );
});
