import { isSettled, PORTABLE_READER, STAT_WORDS } from "../../src/files/file_stat.ts";
import { buildInProcess } from "../support/library.ts";
import { bozorc, Project } from "../support/project.ts";
import { until } from "../support/until.ts";

/** A compiler that copies `src` to `build/out`, and a test runner that reads the copy. */
export const COPY = `
  bozo.compileWith("command", (c) => c.label("copy").run("cp", "-RP", "src", "build/out").inputs("src").outputs("build/out"));
  bozo.testWith("command", (c) => c.label("check").run("ls", "build/out").inputs("build/out"));`;

/** A project whose `build()` runs in this process. */
export async function projectWith(body, files = { "src/a.txt": "one" }, top = "") {
  const project = await Project.create({ "bozorc.ts": bozorc(body, top), ...files });
  return Object.assign(project, { build: (options?) => buildInProcess(project, options) });
}

/** All that lies at some paths of a folder, in a form fit for comparing. */
export function describeTree(root, paths) {
  const found = {};
  const visit = (path) => {
    let info;
    try {
      info = Deno.lstatSync(`${root}/${path}`);
    } catch {
      return;
    }
    const mode = (info.mode & 0o777).toString(8);
    if (info.isSymlink) found[path] = `link ${Deno.readLinkSync(`${root}/${path}`)}`;
    else if (info.isFile) found[path] = `${mode} ${Deno.readTextFileSync(`${root}/${path}`)}`;
    else {
      found[path] = `folder ${mode}`;
      for (const { name } of Deno.readDirSync(`${root}/${path}`)) visit(`${path}/${name}`);
    }
  };
  paths.forEach(visit);
  return found;
}

/** Waits until a file's stat data can be trusted; by default, when read in the coarsest way. */
export function settled(path, reader = PORTABLE_READER) {
  const stat = new Int32Array(STAT_WORDS);
  reader.read(path, true, stat);
  return until("the file has settled", () => isSettled(stat, Date.now()));
}
