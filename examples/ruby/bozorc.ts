import type { Configuration } from "bozo";

export default function (bozo: Configuration): void {
  bozo.observe();
  bozo.resolveDependenciesWith("bundler");
  bozo.testWith("runit", (tests) => tests.coverage(90));
  bozo.packageWith("rubygems");
}
