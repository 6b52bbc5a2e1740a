import { Runner } from "../../api/runner.ts";
import { findCommit, readSecret, responseError, sendRequest, stampedVersion } from "../../kit/building_blocks.ts";
import { detectServer } from "../../platform/ci_server.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { choiceSetting, missing } from "../release/publisher_settings.ts";
import { type BuildNews, slackMessage } from "./build_news.ts";
import { NOTIFICATION_TIMEOUT_MS, notify } from "./notify.ts";

const FORMATS = ["slack", "json"] as const;
const EVENTS = ["started", "passed", "failed"] as const;
const DEFAULT_EVENTS: readonly BuildNews["event"][] = ["passed", "failed"];

/** Under `--build-server`, posts how the build went to a URL. */
export class Webhook extends Runner {
  #url = "";
  #format: typeof FORMATS[number] = "slack";
  readonly #events: BuildNews["event"][] = [];
  readonly #headers: Record<string, string> = {};

  /** Where to post. It is masked, as it is all that anyone needs to post there. */
  url(address: string | undefined): this {
    this.#url = readSecret(this, address);
    return this;
  }

  /** `slack` for a chat message, which is the default, or `json` for plain data. */
  format(name: typeof FORMATS[number]): this {
    this.#format = choiceSetting("format", name, FORMATS);
    return this;
  }

  /** The events to post. Default: `passed` and `failed`. */
  on(...events: BuildNews["event"][]): this {
    this.#events.push(...events.map((event) => choiceSetting("on", event, EVENTS)));
    return this;
  }

  /** A header to send along, such as `Authorization`. */
  header(name: string, value: string): this {
    this.#headers[String(name).toLowerCase()] = String(value);
    if (/^[\w-]+$/.test(name)) return this;
    throw new ConfigurationError(`"${name}" cannot be the name of a header`, {
      remedy: "Use letters, digits and dashes.",
    });
  }

  declare(): void {
    this.outputs();
  }

  preBuild(): Promise<void> {
    return this.#post("started");
  }

  postBuild(): Promise<void> {
    return this.#post("passed");
  }

  failedBuild(): Promise<void> {
    return this.#post("failed");
  }

  async #post(event: BuildNews["event"]): Promise<void> {
    const wanted = this.#events.length > 0 ? this.#events : DEFAULT_EVENTS;
    if (!wanted.includes(event)) return;
    await notify(this, "the message", async () => {
      if (!this.#url) throw missing("URL to post to", 'Give one: (w) => w.url(bozo.secret("WEBHOOK_URL")).');
      const news = await this.#news(event);
      const reply = await sendRequest(this, this.#url, {
        method: "POST",
        headers: { "content-type": "application/json", ...this.#headers },
        body: JSON.stringify(this.#format === "slack" ? slackMessage(news) : news),
        timeoutMs: NOTIFICATION_TIMEOUT_MS,
      });
      if (!reply.ok) throw await responseError(this.#url, reply, "Check url() and format().");
      await reply.body?.cancel();
    });
  }

  async #news(event: BuildNews["event"]): Promise<BuildNews> {
    const { buildNumber, buildUrl } = detectServer(this.env) ?? {};
    return {
      event,
      project: (await this.projectFacts()).name,
      version: await stampedVersion(this),
      commit: await findCommit(this),
      environment: this.environment,
      buildNumber,
      buildUrl,
      summary: this.buildSummary,
    };
  }
}
