import { bozorc, Project } from "../../support/project.ts";

/** A project with a `package.json` that has these fields, and a build file with this body. */
export function npmProject(body, fields, files = {}, options?) {
  return Project.create({ "bozorc.ts": bozorc(body), "package.json": manifest(fields), ...files }, options);
}

export function manifest(fields) {
  return JSON.stringify({ name: "sample", version: "1.0.0", ...fields }, null, 2) + "\n";
}

/** The names in a package's tarball, without the folder that holds them all. */
export async function packedFiles(project, tarball) {
  return (await project.run("tar", "tzf", tarball)).stdout.trim().split("\n").map((name) => name.slice(8)).sort();
}

export async function packedManifest(project, tarball) {
  return JSON.parse((await project.run("tar", "xzOf", tarball, "package/package.json")).stdout);
}
