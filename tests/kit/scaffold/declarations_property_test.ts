import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { flatten } from "../../../scripts/declarations/flatten.ts";
import { Project } from "../../support/project.ts";
import { propertyOptions } from "../../support/property.ts";

Deno.test("flattening renames a type that clashes, and leaves any comment and string as it is", async () => {
  await using project = await Project.create({
    "mod.d.ts": 'export type { A } from "./a.ts";\nexport type { B } from "./b.ts";\n',
    "a.d.ts": "export type A = Part;\ntype Part = 1;\n",
  });
  const unit = fc.constantFrom(..."\"'`\\{}(); ", "Part", "export ", 'import("./a.ts").A', "//", "$&");
  await fc.assert(
    fc.property(fc.string({ unit }), (text) => {
      const statement = (part) => `/** ${text} */\ntype B = ${JSON.stringify(text)} | ${part};`;
      Deno.writeTextFileSync(project.path("b.d.ts"), `${statement("Part")}\ntype Part = 2;\n`);
      assertEquals(flatten(project.path("mod.d.ts")).split("\n\n").slice(0, -1), [
        "type A = Part;",
        statement("Part2"),
        "type Part = 1;",
        "type Part2 = 2;",
      ]);
    }),
    propertyOptions(100),
  );
});
