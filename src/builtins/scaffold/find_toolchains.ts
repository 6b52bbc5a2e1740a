import type { Finding, Folder } from "../../kit/scaffold/survey.ts";

export function findCargo(root: Folder): Finding[] {
  return root.nearest(/^Cargo\.toml$/).map((folder) => {
    const all = /^[ \t]*\[workspace\]/m.test(folder.read("Cargo.toml")) ? ["--workspace"] : [];
    return {
      kind: "Cargo",
      file: `${folder.prefix}Cargo.toml`,
      calls: [
        folder.command("compileWith", "cargo build", ["cargo", "build", ...all]),
        folder.command("testWith", "cargo test", ["cargo", "test", ...all]),
      ],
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
      folder.command("testWith", "go test", ["go", "test", "./..."]),
    ],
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
      ],
      ignores: ["target/"],
    };
  });
}
