import type { Runner } from "../../api/runner.ts";
import { readSecret, TransientError } from "../../kit/building_blocks.ts";
import { describe, jsonIn } from "../../kit/publishing/replies.ts";
import { BuildError } from "../../platform/errors.ts";
import { readReply, request } from "../../platform/http.ts";
import type { HttpRequest } from "../../platform/http/message.ts";
import { isTransient, serverTime, waitAskedBy } from "../../platform/http/waiting.ts";
import { addressSetting, missing } from "../release/publisher_settings.ts";
import { type GitHubSettings, repositoryOf } from "./github_settings.ts";
import { listOf, type Shape } from "./github_shapes.ts";

/** GitHub said no, and would again. */
export class GitHubRefusal extends BuildError {
  override name = "GitHubRefusal";
  readonly status: number;

  constructor(message: string, status: number, remedy: string) {
    super(message, { remedy });
    this.status = status;
  }
}

export type GitHubRequest = HttpRequest & { json?: unknown };

const PAGE_SIZE = 100;
const PAGE_LIMIT = 100;

/** One repository's part of GitHub's REST API. */
export class GitHubApi {
  readonly repository: string;
  readonly #runner: Runner;
  readonly #base: string;
  readonly #token: string;

  private constructor(runner: Runner, { repository, token, apiUrl }: Required<GitHubSettings>) {
    this.#runner = runner;
    this.repository = repository;
    this.#base = `${apiUrl}/repos/${repository}/`;
    this.#token = token;
  }

  static async open(runner: Runner, settings: GitHubSettings): Promise<GitHubApi> {
    const token = readSecret(runner, settings.token, "GITHUB_TOKEN", "GH_TOKEN");
    if (!token) throw missing("token for GitHub", 'Set GITHUB_TOKEN, or call token(bozo.secret("NAME")).');
    const apiUrl = settings.apiUrl ?? addressSetting("apiUrl", runner.env.GITHUB_API_URL || "https://api.github.com");
    return new GitHubApi(runner, { repository: await repositoryOf(runner, settings), token, apiUrl });
  }

  /** The JSON that a path under the repository answers with. */
  async call<T>(path: string, shape: Shape<T>, options: GitHubRequest = {}): Promise<T> {
    return await this.#read(await this.send(path, options), shape);
  }

  /** The wanted items of all pages. A server may give shorter pages than were asked for, and then links to the next. */
  async list<T>(path: string, shape: Shape<T>, isWanted: (item: T) => boolean): Promise<T[]> {
    const items: T[] = [];
    for (let page = 1; page <= PAGE_LIMIT; page++) {
      const reply = await this.send(`${path}?per_page=${PAGE_SIZE}&page=${page}`);
      const more = await this.#read(reply, listOf(shape));
      items.push(...more.filter(isWanted));
      if (more.length < PAGE_SIZE && !/\brel="next"/.test(reply.headers.get("link") ?? "")) break;
    }
    return items;
  }

  async #read<T>(reply: Response, hasShape: Shape<T>): Promise<T> {
    const value = jsonIn(await readReply(reply) || "{}");
    if (hasShape(value)) return value;
    throw this.notGitHub();
  }

  /** The error for an answer that GitHub would not give. */
  notGitHub(): BuildError {
    return new BuildError(`${new URL(this.#base).host} does not answer as GitHub's API does`, {
      remedy: 'Check apiUrl(). That of GitHub Enterprise Server ends in "/api/v3".',
    });
  }

  /** Like {@link call}, but `undefined` if there is no such thing, or the server has no such route. */
  async find<T>(path: string, shape: Shape<T>): Promise<T | undefined> {
    const reply = await this.get(path);
    return reply && await this.#read(reply, shape);
  }

  /** The reply to a GET, or `undefined` as with {@link find}. */
  async get(path: string, headers?: Record<string, string>): Promise<Response | undefined> {
    try {
      return await this.send(path, { headers });
    } catch (error) {
      if (error instanceof GitHubRefusal && [404, 405, 501].includes(error.status)) return undefined;
      throw error;
    }
  }

  /** Sends one request, to a path under the repository or to an address that GitHub gave. Rejects unless it succeeds. */
  async send(path: string, { json, ...options }: GitHubRequest = {}): Promise<Response> {
    // GitHub answers 404 to a final slash.
    const url = URL.parse(path, this.#base)?.href.replace(/\/$/, "");
    if (!url) throw this.notGitHub();
    if (this.#base.startsWith("https:") && !url.startsWith("https:")) {
      throw new BuildError(`GitHub would have the token sent unencrypted, to ${new URL(url).host}`, {
        remedy: "Have the server's owner correct its public address.",
      });
    }
    const reply = await request(url, {
      ...json !== undefined && { body: JSON.stringify(json) },
      ...options,
      headers: {
        accept: "application/vnd.github+json",
        authorization: `Bearer ${this.#token}`,
        "x-github-api-version": "2022-11-28",
        ...json !== undefined && { "content-type": "application/json" },
        ...options.headers,
      },
      retries: 0,
      signal: this.#runner.abortSignal,
    });
    if (reply.ok) return reply;
    const message = await describe(url, reply);
    const waitMs = rateLimitWait(reply, message);
    if (waitMs !== undefined || isTransient(reply.status)) throw new TransientError(message, { waitMs });
    throw new GitHubRefusal(message, reply.status, this.#remedyFor(reply));
  }

  #remedyFor({ status, headers }: Response): string {
    const needed = headers.get("x-accepted-github-permissions");
    if (status === 401) return "The token is wrong or has expired.";
    if (status === 403) return `Give the token ${needed ? `the permission ${needed}` : "the right to write"}.`;
    if (status === 404) return `Check the name "${this.repository}", and that the token may write to it.`;
    return "Fix what GitHub names, and run the same command again.";
  }
}

/** How long GitHub wants to be left alone, if the reply is one of its rate limits. */
export function rateLimitWait(
  { status, headers }: Pick<Response, "status" | "headers">,
  message: string,
): number | undefined {
  const asked = waitAskedBy(headers);
  if (status !== 403 && status !== 429) return isTransient(status) ? asked : undefined;
  if (asked !== undefined) return asked;
  const reset = Number(headers.get("x-ratelimit-reset"));
  if (headers.get("x-ratelimit-remaining") === "0" && reset) return Math.max(0, reset * 1000 - serverTime(headers));
  return status === 429 || /rate limit/i.test(message) ? 60_000 : undefined;
}
