import { sha256 } from "../../../src/files/hash.ts";
import { serve } from "./server.ts";

export const KEY = "k3y-0f-the-stand-in";

const answer = (status, body?, headers?) =>
  typeof body === "object" && !(body instanceof Uint8Array)
    ? Response.json(body, { status, headers })
    : new Response(body, { status, headers });

/**
 * A server whose `faults` are used up in order. Each is `{ on, status, body, headers }`, where `on` matches
 * `METHOD /path`. With `late`, the request has its effect first, as when only the reply is lost.
 */
function faulty(state, handle) {
  const faults = [];
  const server = serve(async (request, url) => {
    const bytes = await request.bytes();
    const fault = faults[0]?.on.test(`${request.method} ${url.pathname}`) ? faults.shift() : undefined;
    const reply = fault && !fault.late ? undefined : await handle(request, url, bytes);
    return fault ? answer(fault.status, fault.body, fault.headers) : reply;
  });
  return Object.assign(state, server, {
    faults,
    writes: () => server.requests.filter((line) => !line.startsWith("GET")),
  });
}

/** A NuGet feed, version 3 at /v3/index.json and version 2 at /api/v2. `packages` maps `id/version` to bytes. */
export function nugetServer({ login } = {}) {
  const state = { packages: new Map() };
  return faulty(state, async (request, { pathname, origin }, bytes) => {
    if (login && request.headers.get("authorization") !== `Basic ${btoa(login)}`) return answer(401);
    if (pathname === "/v3/index.json") {
      const resources = [
        { "@type": "PackagePublish/2.0.0", "@id": `${origin}/api/v2/package` },
        { "@type": "PackageBaseAddress/3.0.0", "@id": `${origin}/flat/` },
      ];
      return answer(200, { version: "3.0.0", resources });
    }
    if (request.method === "PUT" && pathname === "/api/v2/package") {
      if (request.headers.get("x-nuget-apikey") !== KEY) return answer(403, "The specified API key is invalid");
      const form = await new Response(bytes, { headers: request.headers }).formData();
      const nupkg = await [...form.values()][0].bytes();
      const name = await nugetName(nupkg);
      if (state.packages.has(name)) return answer(409, "A package with this ID and version already exists");
      state.packages.set(name, nupkg);
      return answer(201);
    }
    const entry = /^\/api\/v2\/Packages\(Id='(.*)',Version='(.*)'\)$/.exec(pathname)?.slice(1).join("/").toLowerCase();
    if (state.packages.has(entry)) {
      return answer(200, `<entry><content src="${origin}/flat/${entry}/a.nupkg"/></entry>`);
    }
    const stored = state.packages.get(/^\/flat\/(.*)\/[^/]*\.nupkg$/.exec(pathname)?.[1]);
    return stored ? answer(200, stored) : answer(404);
  });
}

async function nugetName(nupkg) {
  const { TextWriter, Uint8ArrayReader, ZipReader } = await import("@zip.js/zip.js");
  const entries = await new ZipReader(new Uint8ArrayReader(nupkg), { useWebWorkers: false }).getEntries();
  const nuspec = await entries.find(({ filename }) => filename.endsWith(".nuspec")).getData(new TextWriter());
  return `${/<id>(.*?)</.exec(nuspec)[1]}/${/<version>([^<+]*)/.exec(nuspec)[1]}`.toLowerCase();
}

/** A gem server that takes one gem, which it serves as `fullName`. */
export function gemServer(fullName) {
  const state = { gem: undefined };
  return faulty(state, (request, { pathname }, bytes) => {
    if (request.method === "GET") {
      return state.gem && pathname === `/gems/${fullName}.gem` ? answer(200, state.gem) : answer(403, "<Error/>");
    }
    if (pathname !== "/api/v1/gems") return answer(404);
    if (request.headers.get("authorization") !== KEY) {
      return answer(401, "Access Denied. Please sign up for an account");
    }
    if (state.gem) return answer(409, "Repushing of gem versions is not allowed.");
    state.gem = bytes;
    return answer(200, `Successfully registered gem: ${fullName}`);
  });
}

/** GitHub's REST API for the repository `acme/demo`, with immutable releases. `releases` has the newest first. */
export function gitHubServer() {
  const state = { releases: [], statuses: [], tags: {}, commits: undefined, push: true, digests: true, page: 100 };
  const invalid = (resource, field, code = "already_exists") =>
    answer(422, { message: "Validation Failed", errors: [{ resource, code, field }] });
  const missing = () => answer(404, { message: "Not Found" });
  let lastId = 1000;

  return faulty(state, async (request, { pathname, origin, searchParams }, bytes) => {
    const { method, headers } = request;
    if (!headers.get("user-agent") || headers.get("x-github-api-version") !== "2022-11-28") return answer(400);
    if (headers.get("authorization") !== `Bearer ${KEY}`) return answer(401, { message: "Bad credentials" });
    const path = /^(?:\/uploads)?\/repos\/acme\/demo(.*)$/.exec(pathname)?.[1];
    const route = (pattern) => pattern.exec(`${method} ${path}`)?.map(decodeURIComponent).at(-1);
    const json = () => JSON.parse(new TextDecoder().decode(bytes));
    const assetView = ({ bytes, digest, ...asset }) => ({
      ...asset,
      size: bytes.length,
      digest: state.digests ? digest : null,
    });
    const view = (release) => ({
      ...release,
      immutable: !release.draft,
      assets: release.assets.map(assetView),
      upload_url: `${origin}/uploads/repos/acme/demo/releases/${release.id}/assets{?name,label}`,
    });
    let name;

    if (route(/^GET $/)) return answer(200, { permissions: { pull: true, push: state.push } });
    if ((name = route(/^GET \/commits\/(.*)/))) {
      return state.commits?.includes(name) === false ? answer(422, { message: "No commit found" }) : answer(200, {});
    }
    if ((name = route(/^GET \/git\/ref\/tags\/(.*)/))) {
      return state.tags[name] ? answer(200, { object: { type: "tag", sha: `of-${state.tags[name]}` } }) : missing();
    }
    if ((name = route(/^GET \/git\/tags\/of-(.*)/))) return answer(200, { object: { type: "commit", sha: name } });
    if ((name = route(/^POST \/statuses\/(.*)/))) {
      if (json().description.length > 140) return invalid("Status", "description", "custom");
      state.statuses.push({ sha: name, ...json() });
      return answer(201, {});
    }
    if ((name = route(/^GET \/releases\/tags\/([^/]*)$/))) {
      const release = state.releases.find(({ tag_name, draft }) => tag_name === name && !draft);
      return release ? answer(200, view(release)) : missing();
    }
    if (route(/^GET \/releases$/)) {
      const [size, page] = [Math.min(state.page, searchParams.get("per_page") ?? 30), +(searchParams.get("page") ?? 1)];
      const link = `<${origin}${pathname}?per_page=${size}&page=${page + 1}>; rel="next"`;
      const more = state.releases.length > page * size ? { link } : {};
      return answer(200, state.releases.slice((page - 1) * size, page * size).map(view), more);
    }
    if (route(/^POST \/releases$/)) {
      if (state.releases.some(({ tag_name, draft }) => tag_name === json().tag_name && !draft)) {
        return invalid("Release", "tag_name");
      }
      state.releases.unshift({ id: ++lastId, assets: [], ...json() });
      return answer(201, view(state.releases[0]));
    }
    if ((name = route(/^PATCH \/releases\/(\d+)$/))) {
      const release = Object.assign(state.releases.find(({ id }) => id === +name), json());
      if (!release.draft) state.tags[release.tag_name] ??= release.target_commitish;
      return answer(200, view(release));
    }
    if ((name = route(/^POST \/releases\/(\d+)\/assets$/))) {
      const release = state.releases.find(({ id }) => id === +name);
      const asset = {
        id: ++lastId,
        name: searchParams.get("name").replace(/[^\w.-]+/g, "."),
        label: searchParams.get("label"),
        state: "uploaded",
        bytes,
        digest: `sha256:${await sha256(bytes)}`,
      };
      if (!pathname.startsWith("/uploads") || +headers.get("content-length") !== bytes.length) return answer(400);
      if (!release.draft) return answer(422, { message: "Cannot upload assets to an immutable release." });
      if (release.assets.some((other) => other.name === asset.name)) return invalid("ReleaseAsset", "name");
      release.assets.push(asset);
      return answer(201, assetView(asset));
    }
    if ((name = route(/^(?:GET|DELETE) \/releases\/assets\/(\d+)$/))) {
      const { assets } = state.releases.find((release) => release.assets.some(({ id }) => id === +name));
      const at = assets.findIndex(({ id }) => id === +name);
      if (method === "GET") return answer(200, headers.get("accept").includes("octet") ? assets[at].bytes : {});
      assets.splice(at, 1);
      return answer(204);
    }
    return missing();
  });
}
