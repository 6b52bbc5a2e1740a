import { withSetting } from "../../kit/scaffold/build_file.ts";
import type { Finding, Folder } from "../../kit/scaffold/survey.ts";
import { withCVariables } from "./find_make.ts";

export function findCargo(root: Folder): Finding[] {
  return root.nearest(/^Cargo\.toml$/).map((folder) => {
    const all = /^[ \t]*\[workspace\]/m.test(folder.read("Cargo.toml")) ? ["--workspace"] : [];
    // `target` stays the developer's and the editor's: clean would take what they build on.
    const into = `${folder.prefix.replace(/[^/]+/g, "..")}build/cargo/${folder.prefix}`.slice(0, -1);
    return {
      kind: "Cargo",
      file: `${folder.prefix}Cargo.toml`,
      calls: [
        folder.command("compileWith", "cargo build", ["cargo", "build", ...all, "--target-dir", into]),
        folder.command("testWith", "cargo test", ["cargo", "test", ...all, "--target-dir", into]),
      ].map((call) => withCVariables(withSetting(call, "envInputs", "CARGO_*", "RUST*"))),
      ignores: [`/${folder.prefix}target/`],
    };
  });
}

export function findGo(root: Folder): Finding[] {
  return root.nearest(/^go\.mod$/).map((folder) => ({
    kind: "Go",
    file: `${folder.prefix}go.mod`,
    calls: [
      folder.command("compileWith", "go build", ["go", "build", "./..."]),
      // A test that Go's own cache serves does not run, so what it would start is not seen.
      folder.command("testWith", "go test", ["go", "test", "-count=1", "./..."]),
    ].map((call) => withSetting(call, "envInputs", "GO*", "CGO_*", "CC", "CXX", "PKG_CONFIG*")),
  }));
}

export function findMaven(root: Folder): Finding[] {
  return root.nearest(/^pom\.xml$/).map((folder) => {
    const maven = [folder.find("mvnw") ? "./mvnw" : "mvn", "-B"];
    return {
      kind: "Maven",
      file: `${folder.prefix}pom.xml`,
      calls: [
        folder.command("compileWith", "mvn compile", [...maven, "compile"]),
        folder.command("testWith", "mvn test", [...maven, "test"]),
        folder.command("packageWith", "mvn package", [...maven, "package", "-DskipTests"]),
      ].map((call) => withSetting(call, "observe", false)),
      ignores: ["target/"],
    };
  });
}
