import { removeTree } from "../../../src/platform/file_system.ts";
import { type Bench, says, type Subject } from "../harness.ts";

const PACKAGERS = [
  { packager: "tar", peer: ["tar", "czf"] },
  { packager: "zip", peer: ["zip", "-r"] },
];

/** A first `bozo package`, which also hashes the files and stores the archive, against the system's programs. */
export default async function (bench: Bench): Promise<void> {
  const ordinary = bench.folder("archives", { ...buildFiles(), ...sourceFiles(5000, 4000) });
  // Deno itself stands for the programs and libraries in a release.
  Deno.copyFileSync(Deno.execPath(), `${ordinary}/files/program`);
  await compareOn(bench, ordinary, "5,000 text files and one large program", { runs: 3, limit: 1.3 });

  const huge = bench.folder("huge", { ...buildFiles(), ...sourceFiles(100_000, 100), "files/sparse": "" });
  await compareOn(bench, huge, "100,000 files of 100 bytes, for context", { runs: 1 });
  Deno.truncateSync(`${huge}/files/sparse`, 5e9);
  await compareOn(bench, huge, "5 GB and 100,000 entries", { runs: 1, limit: 1.3 });
  for (const { packager } of PACKAGERS) {
    await bench.memory(`${packager}: 5 GB and 100,000 entries`, [firstBuild(bench, huge, packager)], 300);
  }
  [ordinary, huge].forEach(removeTree);
}

async function compareOn(
  bench: Bench,
  cwd: string,
  content: string,
  { runs, limit }: { runs: number; limit?: number },
): Promise<void> {
  for (const { packager, peer } of PACKAGERS) {
    const [args, before] = [[...peer, "peer.archive", "files"], (): void => removeTree(`${cwd}/peer.archive`)];
    const subjects = [firstBuild(bench, cwd, packager), { name: peer.join(" "), cwd, args, before, limit }];
    await bench.compare(`${packager}: ${content}`, subjects, { runs, warmups: 0 });
  }
}

function firstBuild(bench: Bench, cwd: string, packager: string): Subject {
  return {
    name: "bozo",
    cwd,
    args: [bench.bozo, "package", "--param", `packager=${packager}`],
    before: () => [bench.env.BOZO_CACHE_DIR, `${cwd}/.bozo`, `${cwd}/dist`].forEach(removeTree),
    check: says("Packed"),
  };
}

function buildFiles(): Record<string, string> {
  return {
    "VERSION": "1.0.0",
    "bozorc.ts": `export default (bozo) => bozo.packageWith(bozo.params.packager, (p) => p.from("files"));`,
  };
}

/** Text that compresses about as well as source code does. */
function sourceFiles(count: number, bytes: number): Record<string, string> {
  let state = 1;
  const word = (): string => `name_${(state = state * 48271 % 2147483647) % 700} `;
  const text = (): string => Array.from({ length: bytes / 9 }, word).join("");
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`files/part${i % 200}/file${i}.txt`, text()]));
}
