import { assert } from "@std/assert";
import { generateDeclarations } from "../../../scripts/declarations.ts";
import { DECLARATIONS } from "../../../src/kit/scaffold/generated/declarations.ts";

Deno.test("the types that projects are given are those of the source", async () => {
  assert(
    DECLARATIONS === await generateDeclarations(),
    "They are out of date. Run: deno run -A scripts/declarations.ts",
  );
});
