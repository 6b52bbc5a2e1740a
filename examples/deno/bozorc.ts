import type { Configuration } from "bozo";

export default function (bozo: Configuration): void {
  bozo.observe();
  bozo.resolveDependenciesWith("deno");
  bozo.compileWith("deno", (deno) => deno.check().bundle("main.ts", "build/words.js"));
  bozo.testWith("deno", (tests) => tests.coverage(90));
}
