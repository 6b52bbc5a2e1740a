import { Archive } from "./archive.ts";

/** Packs files into a zip archive that has the same bytes wherever it is built. */
export class Zip extends Archive {
  constructor() {
    super("zip");
  }
}
