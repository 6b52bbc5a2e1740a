import { Archive } from "./archive.ts";

/** Packs files into a gzipped tar archive that has the same bytes wherever it is built. */
export class Tar extends Archive {
  constructor() {
    super("tar.gz");
  }
}
