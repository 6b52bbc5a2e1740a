import { join } from "@std/path";
import { packTar } from "modern-tar/fs";
import { Readable } from "node:stream";
import { sha256OfFile } from "../../src/files/hash.ts";
import { V8_FLAGS } from "./bundle.ts";

/**
 * Unless `DENO_DIR` is set, the unpacked Deno keeps its caches in this folder beside it. In the user's own, it and a Deno of
 * another version or with other flags would discard each other's compiled code at every start.
 */
const OWN_CACHE = "deno-cache";

/** A build's commands must not inherit that folder. */
const FORGET_OWN_CACHE =
  `if(Deno.env.get("DENO_DIR")?.endsWith(\`/\${import.meta.dirname.split("/").at(-1)}/${OWN_CACHE}\`))Deno.env.delete("DENO_DIR");`;

/**
 * The script at the start of the file. Once unpacked, a start costs only the shell's own built-in commands. It leaves
 * `PATH` and `umask` as they were, since a build's commands inherit them.
 */
function header(id: string): string {
  const script = `#!/bin/sh
# bozo, as a self-extracting file: this script, then a tar.gz of Deno and bozo's bundle.
bozo_usable() { [ -x "$1/${id}/deno" ] && [ -O "$1" ] && [ ! -h "$1" ]; }
bozo_unpack() (
  PATH=/usr/bin:/bin:$PATH; umask 077
  mkdir -p "$1" 2>/dev/null && [ -O "$1" ] && [ ! -h "$1" ] && chmod 700 "$1" || exit 1
  draft=$(mktemp -d "$1/draft.XXXXXX" 2>/dev/null) || exit 1
  trap 'rm -rf "$draft"' EXIT; trap 'exit 1' HUP INT TERM
  mkdir "$draft/${id}" && tail -n +LINES "$0" | (cd "$draft/${id}" && tar -xzmof -) || exit 1
  [ -x "$draft/${id}/deno" ] || exit 1
  # Another start may have been quicker. Its copy stays, as mv does not replace a folder that has content.
  mv "$draft/${id}" "$1/" 2>/dev/null
  bozo_usable "$1"
)
bozo_home=\${XDG_CACHE_HOME:-\${HOME:+$HOME/.cache}}
bozo_home=\${bozo_home:+$bozo_home/bozo/runtime}
if [ -z "$bozo_home" ] || ! { bozo_usable "$bozo_home" || bozo_unpack "$bozo_home"; }; then
  bozo_home=\${TMPDIR:-/tmp}/bozo-runtime-$(PATH=/usr/bin:/bin:$PATH; id -u)
  bozo_usable "$bozo_home" || bozo_unpack "$bozo_home" || {
    echo "error: Cannot unpack bozo into $bozo_home" >&2
    echo "  Set XDG_CACHE_HOME to a folder of your own that has 200 MB free and allows programs to run." >&2
    exit 2
  }
fi
bozo_home=$bozo_home/${id}
DENO_DIR=\${DENO_DIR:-$bozo_home/${OWN_CACHE}} DENO_NO_UPDATE_CHECK=1 exec "$bozo_home/deno" run -A --no-config --no-lock --node-modules-dir=none \\
  ${V8_FLAGS} --import-map "$bozo_home/imports.json" "$bozo_home/cli.js" "$@"
`;
  return script.replace("LINES", String(script.split("\n").length));
}

/** Joins the running Deno and a bundle into one file that needs only `sh`, `tar` and `gzip`. */
export async function writeSelfExtracting(bundle: string, output: string): Promise<void> {
  Deno.writeTextFileSync(join(bundle, "cli.js"), FORGET_OWN_CACHE + Deno.readTextFileSync(join(bundle, "cli.js")));
  const stamp = { mtime: new Date(0), uid: 0, gid: 0, uname: "", gname: "" };
  const names = [...Deno.readDirSync(bundle)].map(({ name }) => name).sort();
  const tar = packTar([
    ...names.map((name) => ({
      type: "file" as const,
      source: join(bundle, name),
      target: name,
      mode: 0o600,
      ...stamp,
    })),
    { type: "file", source: Deno.realPathSync(Deno.execPath()), target: "deno", mode: 0o700, ...stamp },
  ]);
  const payload = join(bundle, "payload.tar.gz");
  await (Readable.toWeb(tar) as ReadableStream<BufferSource>).pipeThrough(new CompressionStream("gzip"))
    .pipeTo((await Deno.create(payload)).writable);

  const draft = `${output}.tmp`;
  await Deno.writeTextFile(draft, header((await sha256OfFile(payload)).slice(0, 20)), { mode: 0o755 });
  await (await Deno.open(payload)).readable.pipeTo((await Deno.open(draft, { append: true })).writable);
  await Deno.rename(draft, output);
}
