import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { escapeXml, parseXml, unescapeXml } from "../../../src/formats/xml.ts";
import { maskReport } from "../../../src/kit/testing/mask_report.ts";
import { Secrets } from "../../../src/platform/secrets.ts";
import { propertyOptions } from "../../support/property.ts";

const markup = fc.array(fc.constantFrom(..."<>&\"'= /", "a", "testcase", "&amp;", "<![CDATA[", "]]>", "<!--", "-->"), {
  size: "medium",
})
  .map((parts) => parts.join(""));

function secretsOf(value) {
  const secrets = new Secrets();
  secrets.add(value);
  return secrets;
}

Deno.test("a masked report reads as the masked texts, even if the secret looks like its markup", async () => {
  await fc.assert(
    fc.property(markup, markup, (secret, around) => {
      const [secrets, text] = [secretsOf(secret), around + secret + around];
      const xml = `<testcase a="${escapeXml(text)}" b='${escapeXml(text)}'>${escapeXml(text)}</testcase>`;
      const root = parseXml(maskReport(xml, secrets), "report");
      const masked = secrets.mask(text);
      assertEquals([root.name, root.attributes.a, root.attributes.b, root.text], ["testcase", masked, masked, masked]);
    }),
    propertyOptions(200),
  );
});

Deno.test("any text that holds no secret stays as it is", async () => {
  await fc.assert(fc.property(markup, (text) => maskReport(text, secretsOf("hunter2")) === text), propertyOptions(500));
});

Deno.test("in a damaged report, nothing but the secret changes", async () => {
  await fc.assert(
    fc.property(markup, markup, (before, after) => {
      const xml = `<a b="hunter2">hunter2</a>${before}<c d='hunter2'/>${after}`;
      const masked = maskReport(xml, secretsOf("hunter2"));
      assert(masked.startsWith('<a b="***">***</a>') && !masked.includes("hunter2"), masked);
      assertEquals(unescapeXml(masked), unescapeXml(xml).replaceAll("hunter2", "***"));
    }),
    propertyOptions(300),
  );
});
