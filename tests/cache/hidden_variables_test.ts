import { assertEquals } from "@std/assert";
import { missedVariables } from "../../src/cache/hidden_variables.ts";
import { Project } from "../support/project.ts";

Deno.test("a variable is looked for in a script, and not in the bytes of a program", async () => {
  await using project = await Project.create({ "program": "\x7fELF\x02\x01\0\0 $B ", "a.sh": "echo $C" });
  assertEquals(missedVariables(["B", "C"], { args: ["./program", "a.sh"], tail: "" }, project.root), ["C"]);
});
