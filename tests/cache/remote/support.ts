import { join } from "@std/path";
import { tmpdir } from "node:os";
import { startServer, startTurboServer } from "../../../scripts/bench/turbo_server.ts";
import { openRemoteCache } from "../../../src/cache/remote/open_remote_cache.ts";
import { Store } from "../../../src/cache/store.ts";
import { findFiles } from "../../../src/files/find_files.ts";
import { sha256 } from "../../../src/files/hash.ts";
import { entriesOf, removeTree } from "../../../src/platform/file_system.ts";
import { locate } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";

export const TOKEN = "token-for-the-cache";

/** So long that a loaded machine is never taken for a slow cache. */
export const PATIENT = "120";

function temporaryFolder(stack) {
  const folder = Deno.makeTempDirSync({ prefix: "bozo-shared-" });
  stack.defer(() => removeTree(folder));
  return folder;
}

/** Each starts a remote cache, and gives its `url` and the `folder` in which its bundles lie. */
export const CACHES = {
  "a folder": {
    needs: [],
    start(stack) {
      const folder = join(temporaryFolder(stack), "shared #1 кэш");
      Deno.mkdirSync(folder);
      return { url: folder, folder };
    },
  },
  "nginx": {
    needs: ["nginx"],
    async start(stack) {
      const prefix = temporaryFolder(stack);
      const { origin } = stack.use(
        await startServer((port) => {
          Deno.writeTextFileSync(join(prefix, "nginx.conf"), nginxConfiguration(port));
          return new Deno.Command(locate("nginx"), { args: ["-p", prefix, "-c", "nginx.conf", "-e", "error.log"] });
        }),
      );
      return { url: `${origin}/cache/`, folder: join(prefix, "data/cache"), origin };
    },
  },
  "turborepo-remote-cache": {
    needs: ["turborepo-remote-cache"],
    async start(stack) {
      const folder = temporaryFolder(stack);
      const env = { TURBO_TOKEN: TOKEN, TURBO_REMOTE_CACHE_SIGNATURE_KEY: "makes the server ask for tags" };
      const { origin } = stack.use(await startTurboServer(locate("turborepo-remote-cache"), folder, env));
      return { url: `turbo+${origin}`, folder: join(folder, "bozo"), origin };
    },
  },
};

/** One process, which stays the user that started it, whether that is root or not. */
function nginxConfiguration(port) {
  return `daemon off; master_process off; pid nginx.pid; ${Deno.uid() === 0 ? "user root;" : ""}
events {}
http {
  access_log off;
  ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`).join(" ")}
  server {
    listen 127.0.0.1:${port};
    root data;
    dav_methods PUT;
    create_full_put_path on;
    client_max_body_size 0;
    if ($http_authorization != "Bearer ${TOKEN}") { return 401; }
    location /small/ { client_max_body_size 100k; }
    location /read-only/ { alias data/cache/; dav_methods off; }
  }
}`;
}

/** The paths of the bundles in a cache's folder. */
export function bundlesIn(folder) {
  return entriesOf(folder).filter(({ name }) => /^[0-9a-f]{64}$/.test(name)).map(({ name }) => join(folder, name));
}

/** A fresh clone with an empty local cache, which uses a shared one. */
export async function agent(files, url, env = {}) {
  const project = await Project.create(files);
  Object.assign(project.env, {
    BOZO_REMOTE_CACHE: url,
    BOZO_REMOTE_CACHE_TOKEN: TOKEN,
    BOZO_REMOTE_CACHE_TIMEOUT: PATIENT,
    ...env,
  });
  return project;
}

export function warningsOf(run) {
  return run.stderr.split("\n").filter((line) => line.startsWith("warning"));
}

/** A server on loopback that answers as the test says, and keeps the requests. */
export function serve(answer) {
  const requests = [];
  const closing = Promise.withResolvers();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const { method, url, headers } = request;
    requests.push({ method, url: new URL(url), authorization: headers.get("authorization") });
    return Promise.race([answer(request), closing.promise]);
  });
  return {
    url: `http://127.0.0.1:${server.addr.port}`,
    requests,
    /** Resolves when the server is about to stop. */
    closing: closing.promise,
    async [Symbol.asyncDispose]() {
      closing.resolve(new Response(null, { status: 503 }));
      await server.shutdown();
    },
  };
}

/** An answer for {@link serve} that keeps what is PUT. */
export function storing(bundles = new Map()) {
  return async (request) => {
    const key = new URL(request.url).pathname.split("/").at(-1);
    if (request.method !== "PUT") return new Response(bundles.get(key), { status: bundles.has(key) ? 200 : 404 });
    bundles.set(key, await request.bytes());
    return new Response(null, { status: 201 });
  };
}

/** One build's side of a remote cache, without the build: a store of its own, and the warnings that it was given. */
export class Machine {
  warnings = [];

  static async open(url, { maxBytes = 1e9, ...options } = {}) {
    const machine = new Machine();
    machine.root = join(tmpdir(), `bozo-machine-${crypto.randomUUID()}`);
    machine.store = new Store(machine.root, maxBytes);
    machine.remote = await openRemoteCache({
      url,
      token: TOKEN,
      write: true,
      timeout: PATIENT,
      root: machine.root,
      store: machine.store,
      signal: new AbortController().signal,
      warn: (message) => machine.warnings.push(message),
      onProgress() {},
      ...options,
    });
    return machine;
  }

  /** Stores a result with these contents as its files, and offers it. */
  async offer(label, contents = [label], changes = {}) {
    const files = [];
    for (const content of contents) {
      const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
      const [hash, size] = [await sha256(bytes), bytes.length];
      await this.store.addBlob(hash, size, (path) => Deno.writeFileSync(path, bytes));
      files.push({ type: "file", path: `out/${files.length}`, mode: 0o644, size, hash });
    }
    const key = await sha256(label);
    const entry = { format: 1, key, label, durationMs: 0, files, conditions: {}, env: {}, ...changes };
    this.remote.offer(entry);
    return entry;
  }

  /** Like {@link offer}, and waits for the upload. */
  async send(...args) {
    const entry = await this.offer(...args);
    await this.remote.finish();
    return entry;
  }

  async fetch(label) {
    return await this.remote.fetch(await sha256(label), () => {});
  }

  /** The files that the store holds. */
  get stored() {
    return findFiles(this.store.folder, ["blobs", "entries", "tmp"]);
  }

  [Symbol.dispose]() {
    removeTree(this.root);
  }
}

/** Bytes that do not compress. */
export function noise(length) {
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at += 65536) crypto.getRandomValues(bytes.subarray(at, at + 65536));
  return bytes;
}
