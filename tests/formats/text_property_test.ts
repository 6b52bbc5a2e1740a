import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { parseEntry } from "../../src/cache/entry.ts";
import { parseGitIndex } from "../../src/files/git_index.ts";
import { decodeText, encodeText } from "../../src/formats/text.ts";
import { BuildError } from "../../src/platform/errors.ts";
import { LineBuffer } from "../../src/platform/lines.ts";
import { looksSecret, Secrets } from "../../src/platform/secrets.ts";
import { propertyOptions } from "../support/property.ts";

const encode = (text) => new TextEncoder().encode(text);

Deno.test("text reads the same in every form, and is written back in that form", async () => {
  const text = fc.array(fc.constantFrom("word", " ", "\n", "café ", "€ ", "“q” ")).map((parts) =>
    `Title é\n${parts.join("")}`
  );
  const form = fc.record({
    encoding: fc.constantFrom("utf-8", "utf-16le", "utf-16be", "windows-1252"),
    bom: fc.boolean(),
    newline: fc.constantFrom("\n", "\r\n", "\r"),
  }).filter(({ encoding, bom }) => !(bom && encoding === "windows-1252")).map((form) => ({ ...form }));
  await fc.assert(
    fc.property(text, form, (text, form) => assertEquals(decodeText(encodeText(text, form)), { text, form })),
    propertyOptions(500),
  );
});

Deno.test("a stray Windows-1252 byte does not garble the UTF-8 around it", () => {
  assertEquals(
    decodeText(new Uint8Array([...encode("\ufeffcafé 한 😀 it"), 0x92, ...encode("s")])).text,
    "café 한 😀 it’s",
  );
});

Deno.test("any bytes decode, and any bytes are refused as a git index or an entry without a crash", async () => {
  await fc.assert(
    fc.property(fc.uint8Array({ maxLength: 400 }), fc.integer({ min: 0, max: 3 }), (bytes, count) => {
      const { text } = decodeText(bytes);
      assert(!text.includes("\r"));
      const index = parseGitIndex(new Uint8Array([...encode("DIRC"), 0, 0, 0, 2, 0, 0, 0, count, ...bytes]));
      assert(index === undefined || index.length === count);
      try {
        parseEntry(text, "key");
      } catch (error) {
        return error instanceof BuildError;
      }
      return false;
    }),
    propertyOptions(500),
  );
});

Deno.test("however a pipe is cut into chunks, whole lines come out, with the secret masked", async () => {
  const secret = "s3/cr€t +x";
  const piece = fc.constantFrom("word ", "\n", "€", "😀", "s3/", secret, encodeURIComponent(secret));
  await fc.assert(
    fc.property(fc.array(piece), fc.integer({ min: 1, max: 9 }), (pieces, size) => {
      const secrets = new Secrets();
      secrets.add(secret);
      const passed = [];
      const lines = new LineBuffer(secrets, (text) => passed.push(text));
      const bytes = encode(pieces.join("") + "end");
      for (let at = 0; at < bytes.length; at += size) lines.push(bytes.subarray(at, at + size));
      lines.end();
      assert(passed.every((text) => text.endsWith("\n")));
      assertEquals(passed.join(""), pieces.map((text) => text.length > 5 ? "***" : text).join("") + "end\n");
    }),
    propertyOptions(300),
  );
});

Deno.test("a secret is masked where an over-long line is cut", () => {
  const secrets = new Secrets();
  secrets.add("abcdefgh");
  for (let offset = 0; offset < 18; offset++) {
    let passed = "";
    const lines = new LineBuffer(secrets, (text) => passed += text);
    const text = "x".repeat(1024 * 1024 + 1) + "abcdefgh" + "y".repeat(10);
    for (const part of [text.slice(0, -offset - 1), text.slice(-offset - 1)]) lines.push(encode(part));
    lines.end();
    assertEquals(passed.slice(-15), "x***yyyyyyyyyy\n");
  }
});

Deno.test("variables are taken for secrets by their names", () => {
  const secret = [
    "GITHUB_TOKEN",
    "NUGET_API_KEY",
    "apiKey",
    "DB_PASSWORD",
    "PGPASSWORD",
    "AWS_SECRET_ACCESS_KEY",
    "npm_config__authToken",
  ];
  const plain = ["PATH", "PWD", "MONKEY", "KEYBOARD", "SSH_AUTH_SOCK", "TOKEN_FILE", "GPG_KEY_ID", "BYPASS"];
  assertEquals([secret.filter((name) => !looksSecret(name)), plain.filter(looksSecret)], [[], []]);
});
