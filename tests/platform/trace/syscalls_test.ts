import { assertEquals } from "@std/assert";
import { numberOf, O_NOFOLLOW, SYSCALL_NAMES } from "../../../src/platform/trace/kernel/syscalls.ts";
import { testWith } from "../../support/needs.ts";
import { Traced } from "./support.ts";

testWith("gcc")("the numbers of system calls are those of the system's headers", async () => {
  await using traced = await Traced.create();
  // Headers from before Linux 6.6 lack this one.
  const names = SYSCALL_NAMES.filter((name) => name && name !== "fchmodat2");
  const prints = names.map((name) => `printf("${name} %d\\n", SYS_${name});`).join("\n");
  const printed = await traced.prepare(await traced.compile(`${prints} printf("%d", O_NOFOLLOW);`));
  assertEquals(printed.split("\n"), [...names.map((name) => `${name} ${numberOf(name)}`), String(O_NOFOLLOW)]);
});
