import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { formatCommand } from "../src/platform/programs.ts";
import { headersOf, MailServer } from "./support/mail_server.ts";
import { testWith } from "./support/needs.ts";
import { BOZO, Project, REPOSITORY } from "./support/project.ts";

/** A block of commands, or a file's text with the sentence that names the file. */
const BLOCK = /(?:Replace\s`(?<file>[^`]+)`\swith:\n\n)?^```(?<language>\w*)\n(?<text>[^]*?)^```$/gm;

testWith("git", "openssl")(
  "the tutorial, followed to the letter, ends with a published, announced release",
  async () => {
    await using project = await Project.create({
      "../bin/bozo": `#!/bin/sh\nexec ${formatCommand(BOZO)} "$@"\n`,
      "../home/.gitconfig": "[user]\nname = Test\nemail = test@example.com\n",
    });
    await using mail = await MailServer.start(project);
    await project.write({ "../home/.bozo.yml": mail.settings() });
    Object.assign(project.env, {
      PATH: `${project.sandbox}/bin:${project.env.PATH}`,
      BOZO_MAIL_PASSWORD: "correct horse",
    });

    const outputs = [];
    let cwd = ".";
    for (const { groups } of (await Deno.readTextFile(`${REPOSITORY}/docs/tutorial.md`)).matchAll(BLOCK)) {
      if (groups.file) await project.write({ [`${cwd}/${groups.file}`]: groups.text });
      else {
        assertEquals(groups.language, "sh");
        outputs.push((await project.run("sh", "-ec", groups.text, { cwd })).output);
        cwd = /^cd (.*)/m.exec(groups.text)?.[1] ?? cwd;
      }
    }

    assert(!/warning/i.test(outputs.join()), outputs.join());
    assertStringIncludes(outputs[1], "cached");
    assertEquals(await project.list("www/1.0.0"), ["api", "man", "manual", "tally-1.0.0.tar.gz"]);
    assertStringIncludes(await project.read("www/1.0.0/manual/release-notes.html"), "1.0.0");
    assertEquals((await project.run("git", "tag", { cwd: "tally.git" })).stdout, "rel-1.0.0\n");
    assertEquals((await project.read("www/releases.xml")).match(/<item>/g).length, 1);
    assertEquals(mail.messages.map(({ text }) => headersOf(text).subject), ["[ANN] tally 1.0.0 released"]);
    for (const part of ["Counts the words in a text.", "Added `count`."]) {
      assertStringIncludes(
        mail.messages[0].text,
        part,
      );
    }
  },
);
