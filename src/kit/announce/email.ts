import { sha256 } from "../../files/hash.ts";
import { addressIn, type Message } from "../../platform/mail.ts";
import { type Announcement, asHtml, asText, identityOf } from "./announcement.ts";

/** The announcement as a message, in text and HTML. Its identifier lets mail systems drop a second copy. */
export async function asMessage(announcement: Announcement, people: Pick<Message, "from" | "to">): Promise<Message> {
  const domain = people.from && addressIn(people.from).split("@")[1];
  const hash = (await sha256(identityOf(announcement))).slice(0, 32);
  return {
    ...people,
    subject: `[ANN] ${announcement.title}`,
    messageId: `<${hash}@${domain && /^[\w.-]+$/.test(domain) ? domain : "release.invalid"}>`,
    text: asText(announcement),
    html: asHtml(announcement),
  };
}
