import { dirname, join } from "@std/path";
import { requireStrings } from "../../api/setting_values.ts";
import { findFiles } from "../../files/find_files.ts";
import { inFolder } from "../../files/folders.ts";
import { readText } from "../../formats/text.ts";
import { declareObservedValue, isTraced, ToolRunner } from "../../kit/building_blocks.ts";
import { type BrokenLink, brokenLinksError } from "../../kit/manual/broken_links.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { statOf } from "../../platform/file_system.ts";
import { DenoTool } from "./deno_tool.ts";

const FOLDER = "dist/api";
const USUAL_ENTRIES = ["mod.ts", "main.ts", "index.ts", "src/mod.ts", "src/index.ts", "index.js", "src/index.js"];

/** Writes the reference of a JavaScript or TypeScript API into `dist/api/`, with `deno doc --html`. */
export class ApiDocs extends ToolRunner {
  static readonly worksThroughCommands: boolean = true;
  readonly #entries: string[] = [];
  #tool!: DenoTool;

  /** The modules to document. Default: the `exports` of `deno.json`, else `mod.ts`, `main.ts` or `index.ts`. */
  entry(...modules: string[]): this {
    this.#entries.push(...requireStrings("entry", modules));
    return this;
  }

  declare(): void {
    this.#tool = new DenoTool(this, this.folder);
    this.#tool.declareSources();
    this.outputs(FOLDER).valueInput("the project's name", () => this.#name());
    declareObservedValue(this, "the list of modules", () => this.#modules());
  }

  async execute(): Promise<void> {
    const flags = ["--html", `--name=${await this.#name()}`, `--output=${this.fromFolder(FOLDER)}`, ...this.extraArgs];
    await this.#tool.run(["doc", ...flags, ...this.#modules().map((path) => this.fromFolder(path))]);
    const links = findFiles(this.root, [`${FOLDER}/**/*.html`]).flatMap((page) => this.#linksIn(page));
    const targetOf = ({ place, address }: BrokenLink): string => join(this.root, dirname(place), address);
    const broken = links.filter((link) => !statOf(targetOf(link)));
    if (broken.length > 0) throw brokenLinksError(broken);
    // The check depends on these files, and only what a command looks at is observed.
    const outside = new Set(links.map(targetOf).filter((path) => !path.startsWith(join(this.root, FOLDER, "/"))));
    if (outside.size > 0 && isTraced(this)) {
      await this.executeCommand("ls", ["ls", "-dL", ...outside], { capture: true });
    }
  }

  async #name(): Promise<string> {
    return (await this.projectFacts()).name;
  }

  #modules(): string[] {
    if (this.#entries.length > 0) return this.#entries;
    const folder = join(this.root, this.folder);
    const exported = this.#tool.exports.filter((path) => /\.[cm]?[jt]sx?$/.test(path));
    const modules = exported.length > 0
      ? exported
      : USUAL_ENTRIES.filter((path) => statOf(join(folder, path))).slice(0, 1);
    if (modules.length > 0) return [...new Set(modules)].map((path) => inFolder(this.folder, path));
    throw new ConfigurationError("There is no module to document", {
      remedy: 'Name it with entry("src/api.ts"), or under "exports" in deno.json.',
    });
  }

  /** Deno's own links lead to pages and style sheets. Any other relative one comes from a doc comment. */
  #linksIn(page: string): BrokenLink[] {
    const addresses = readText(join(this.root, page))!.matchAll(
      /<(?:a|img)\b[^>]*? (?:href|src)="([^"#?:&]+)(?:[#?][^"]*)?"/g,
    );
    return [...addresses].map(([, address]) => address)
      .filter((address) => /^[^/].*\.(?!html$)\w+$/.test(address))
      .map((address) => ({
        place: page,
        address,
        reason: "a doc comment links to it, and it is not in the reference",
      }));
  }
}
