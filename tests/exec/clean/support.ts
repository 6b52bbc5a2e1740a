import { findFiles } from "../../../src/files/find_files.ts";
import { testWith } from "../../support/needs.ts";
import { BOZO } from "../../support/project.ts";

/** The text of each file in the trash, by its path in the project. Later batches win. */
export function trashOf(project, folder = "trash") {
  const root = project.path(".bozo", folder);
  const files = findFiles(root, ["2*/**"]);
  return Object.fromEntries(
    files.map((path) => [path.replace(/^.*?\/|\.trashed$/g, ""), Deno.readTextFileSync(`${root}/${path}`)]),
  );
}

/** A compiler that runs a shell line, and declares nothing unless `more` does. */
export function compiler(line, more = "") {
  return `bozo.compileWith("command", (c) => c.shell(${JSON.stringify(line)})${more});`;
}

const MAY_MOUNT = Deno.build.os === "linux" &&
  await Promise.try(() =>
    new Deno.Command("unshare", { args: ["-rm", "mount", "-t", "tmpfs", "none", "/mnt"] }).output()
  ).then(({ success }) => success, () => false);

/** `Deno.test` for a test that calls {@link withMounts}. */
export const testWithMounts = testWith(MAY_MOUNT ? "unshare" : "unshare with the right to mount");

/** Runs a script, in which `bozo` is a command, with mounts of its own. */
export function withMounts(project, script) {
  return project.run(
    "unshare",
    "-rm",
    "sh",
    "-ec",
    `bozo() { ${BOZO.map((arg) => `'${arg}'`).join(" ")} "$@"; }\n${script}`,
  );
}
