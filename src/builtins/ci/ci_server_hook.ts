import type { ServerRequest } from "../../api/events.ts";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { findPaths } from "../../files/find_files.ts";
import { buildVersion } from "../../kit/building_blocks.ts";
import type { ServerName } from "../../platform/ci_server.ts";

/** Gives the CI server that runs the build its name, its test reports and its artifacts. */
export class CiServer extends Runner {
  /** The only server that is to listen. Default: any. */
  protected readonly server?: ServerName;
  readonly #sent = new Set<string>();
  #artifacts?: string[];
  #buildName?: string;

  /** The files and folders to keep with the build, as globs. Default: all in `dist`. With no arguments: none. */
  artifacts(...globs: string[]): this {
    (this.#artifacts ??= []).push(...requireStrings("artifacts", globs));
    return this;
  }

  /** What the server calls the build. Default: the version, as hooks have set it. */
  buildName(name: string): this {
    [this.#buildName] = requireStrings("buildName", [name]);
    return this;
  }

  declare(): void {
    this.outputs();
  }

  /** By now the hooks that stamp a version have run. */
  preCompile(): void {
    this.#sendName();
  }

  postTest(): void {
    this.#sendReports();
  }

  postBuild(): void {
    this.#sendName();
    this.#sendReports();
    // Until clean has run, what lies there is an earlier build's.
    if (this.buildSummary.steps[0]?.status !== "passed") return;
    for (const { path } of findPaths(this.root, this.#artifacts ?? ["dist/*"], { outermost: true })) {
      this.#send({ kind: "artifact", path });
    }
  }

  failedBuild(): void {
    this.postBuild();
  }

  #sendName(): void {
    const name = this.#buildName ?? buildVersion(this);
    if (name !== undefined) this.#send({ kind: "build-name", name });
  }

  #sendReports(): void {
    for (const { path, format } of this.buildSummary.runners.flatMap(({ tests }) => tests?.reports ?? [])) {
      this.#send({ kind: "test-report", path, format });
    }
  }

  #send(request: ServerRequest): void {
    const key = JSON.stringify(request);
    if (!this.#sent.has(key)) this.reportToServer({ ...request, server: this.server });
    this.#sent.add(key);
  }
}
