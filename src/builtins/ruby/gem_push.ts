import type { CommandResult } from "../../api/context.ts";
import { requireStrings } from "../../api/setting_values.ts";
import {
  claimDestination,
  ConflictError,
  PackagePublisher,
  type PlannedDelivery,
  readSecret,
  responseError,
  sendRequest,
  servesPackage,
  type Transfer,
  uploadWithReceipt,
} from "../../kit/building_blocks.ts";
import { excerpt, withholds } from "../../kit/publishing/replies.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { addressSetting, missing } from "../release/publisher_settings.ts";
import { KEY_REMEDY, pushFailure } from "./gem_failure.ts";

/** Prints what RubyGems itself makes of a server, given or empty, and of a gem, if one is given. */
const DESCRIBE = `
require "json"; require "rubygems/package"
given, file = ARGV
spec = file && Gem::Package.new(file).spec
meta = spec ? spec.metadata : {}
hosts = [given, meta["default_gem_server"], meta["allowed_push_host"], ENV["RUBYGEMS_HOST"], Gem.host]
host = hosts.find { |name| name && !name.empty? }.chomp("/")
key = Gem.configuration.api_keys[host] || (Gem.configuration.rubygems_api_key if host == Gem::DEFAULT_HOST)
puts JSON.generate(fullName: spec&.full_name, host: host, allowedHost: meta["allowed_push_host"], savedKey: key)
`.trim().replaceAll("\n", "; ");

interface GemFacts {
  /** Name, version and any platform, as the server names the file. */
  fullName: string;
  host: string;
  allowedHost: string | null;
  /** The key that `gem signin` stored for that host. */
  savedKey: string | null;
}

const INSTALL = "Install Ruby, which brings RubyGems.";

/** Pushes gems to a gem server with `gem push`. */
export class GemPush extends PackagePublisher {
  #server?: string;
  #apiKey?: string;
  readonly #args: string[] = [];

  /** The gem server. Default: the gem's `allowed_push_host`, else `RUBYGEMS_HOST`, else RubyGems' own default. */
  server(url: string): this {
    this.#server = addressSetting("server", url);
    return this;
  }

  /** The key. Default: `GEM_HOST_API_KEY`, else the one that `gem signin` stored for the server. */
  apiKey(value: string | undefined): this {
    this.#apiKey = readSecret(this, value);
    return this;
  }

  /** More arguments for `gem push`. */
  args(...args: string[]): this {
    this.#args.push(...requireStrings("args", args));
    return this;
  }

  protected defaultFiles(): string[] {
    return ["dist/*.gem"];
  }

  protected async expectedDeliveries(expected: readonly string[]): Promise<PlannedDelivery[]> {
    const target = this.#server ?? `the gem's allowed_push_host, else ${(await this.#describe()).host}`;
    return (await this.expectedFiles(expected)).map((item) => ({ item, target }));
  }

  protected async transfers(): Promise<Transfer[]> {
    const transfers: Transfer[] = [];
    for (const { item, path } of this.selectedFiles()) {
      const gem = await this.#describe(path);
      const target = addressSetting("server", gem.host);
      if (gem.allowedHost && siteOf(gem.allowedHost) !== siteOf(target)) {
        throw new ConfigurationError(`"${item}" may only be pushed to ${gem.allowedHost}, and not to ${target}`, {
          remedy: "Change server(), or allowed_push_host in the gemspec.",
        });
      }
      const key = readSecret(this, this.#apiKey, "GEM_HOST_API_KEY") || readSecret(this, gem.savedKey ?? "");
      if (!key) throw missing(`key for ${target}`, KEY_REMEDY);
      await claimDestination(this, `${gem.fullName} at ${target}`, path);
      const isPresent = (): Promise<boolean> => this.#isPresent({ item: gem.fullName, target }, path, key);
      const push = (): Promise<void> => this.#push(target, path, key);
      transfers.push({ item, target, isPresent, send: () => uploadWithReceipt(this, { path, target }, push) });
    }
    return transfers;
  }

  async #describe(gem?: string): Promise<GemFacts> {
    const args = ["ruby", "-e", DESCRIBE, "--", this.#server ?? "", ...gem ? [gem] : []];
    const { code, stdout, stderr } = await this.#run(args);
    if (code === 0) return JSON.parse(stdout.trim().split("\n").at(-1)!);
    const reason = excerpt(stderr.split("\n")[0]);
    throw new ConfigurationError(`RubyGems cannot read ${gem ? `"${gem}"` : "its configuration"}: ${reason}`, {
      remedy: "Check that it is a whole gem, and that ~/.gem/credentials has the mode 0600.",
    });
  }

  async #isPresent(route: PlannedDelivery, path: string, key: string): Promise<boolean> {
    const url = `${route.target}/gems/${encodeURIComponent(route.item)}.gem`;
    let reply = await sendRequest(this, url);
    if (reply.status === 401) {
      await reply.body?.cancel();
      reply = await sendRequest(this, url, { headers: { authorization: key } });
    }
    // Storage behind a server says 403 for what it lacks. If the gem is there after all, the push is refused.
    if ([404, 410].includes(reply.status) || withholds(reply)) {
      await reply.body?.cancel();
      return false;
    }
    if (!reply.ok) throw await responseError(url, reply, `Check that ${route.target} is a gem server.`);
    if (await servesPackage(reply, path)) return true;
    throw new ConflictError(route, "Release under a new version.");
  }

  async #push(server: string, path: string, key: string): Promise<void> {
    // Only with --verbose does gem tell the reply's status.
    const args = ["gem", "push", path, "--host", server, "--verbose", ...this.#args];
    const result = await this.#run(args, { GEM_HOST_API_KEY: key });
    if (result.code !== 0) throw pushFailure(server, result);
  }

  #run(args: string[], env?: Record<string, string>): Promise<CommandResult> {
    return this.executeCommand(args[0], args, { env, capture: true, allowFailure: true, install: INSTALL });
  }
}

/** What `gem push` compares with `allowed_push_host`: the scheme and the host, but not the port. */
function siteOf(address: string): string | undefined {
  const url = URL.parse(address);
  return url ? `${url.protocol}//${url.hostname}` : undefined;
}
