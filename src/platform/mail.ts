import { BuildError, ConfigurationError, messageOf } from "./errors.ts";

export interface Message {
  /** Each as `address` or `Name <address>`. */
  from?: string;
  to: readonly string[];
  subject: string;
  messageId: string;
  text: string;
  html: string;
}

/** An SMTP server. Nothing is sent to one that cannot prove its name over TLS. */
export interface MailServer {
  host: string;
  port?: number;
  /** TLS from the first byte, or after `STARTTLS`. Default: the former on port 465 alone. */
  tls?: "implicit" | "starttls";
  /** More certificates to trust, as PEM. */
  ca?: string;
  login?: { user: string; password: string };
}

const TIMEOUT_MS = 60_000;
const ADDRESS = String.raw`[^\s<>@,;:"\p{Cc}]+@[^\s<>@,;:"\p{Cc}]+`;
const MAILBOX = new RegExp(`^(?:[^<>\\p{Cc}]*<(?<inner>${ADDRESS})>|(?<bare>${ADDRESS}))$`, "u");

/** The address in `address` or `Name <address>`. Refuses any other text. */
export function addressIn(mailbox: string): string {
  const { inner, bare } = MAILBOX.exec(mailbox.trim())?.groups ?? {};
  if (inner ?? bare) return inner ?? bare;
  throw new ConfigurationError(`${JSON.stringify(mailbox)} is not a mail address`, {
    remedy: 'Write it as "name@example.com" or "Name <name@example.com>", one address to an entry.',
  });
}

/** A message as the text of an `.eml` file. */
export async function formatMessage(message: Message): Promise<string> {
  const { createTransport } = await import("nodemailer");
  const transport = createTransport({ streamTransport: true, buffer: true, newline: "unix" });
  return (await transport.sendMail(fields(message))).message.toString();
}

/** Sends a message to some of its recipients, and resolves to the addresses that the server accepted. */
export async function sendMessage(
  server: MailServer,
  message: Message & { from: string },
  addresses: readonly string[],
): Promise<string[]> {
  const [{ createTransport }, { getCACertificates }] = await Promise.all([import("nodemailer"), import("node:tls")]);
  const { host, ca, login } = server;
  const secure = server.tls ? server.tls === "implicit" : server.port === 465;
  const port = server.port ?? (secure ? 465 : 587);
  const transport = createTransport({
    host,
    port,
    secure,
    requireTLS: true,
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
    tls: { rejectUnauthorized: true, ...ca ? { ca: [...getCACertificates(), ca] } : {} },
    auth: login && { user: login.user, pass: login.password },
  });
  try {
    const envelope = { from: addressIn(message.from), to: [...addresses] };
    const { rejected, envelope: { to } } = await transport.sendMail({ ...fields(message), envelope });
    // The server answers for each address in the form in which it was sent, which may not be that given.
    return addresses.filter((_, i) => !rejected.includes(to[i]));
  } catch (cause) {
    throw new BuildError(`Cannot send mail through ${host}:${port}: ${messageOf(cause).trim()}`, {
      remedy: remedyFor(cause),
      cause,
    });
  } finally {
    transport.close();
  }
}

/** Names go apart from addresses, so that a comma or a quote in one is not read as syntax. */
function fields({ from, to, ...content }: Message): import("nodemailer").SendMailOptions {
  const mailbox = (text: string): { name: string; address: string } => ({
    name: text.includes("<") ? text.slice(0, text.indexOf("<")).trim().replace(/^"(.*)"$/, "$1") : "",
    address: addressIn(text),
  });
  return { ...content, from: from && mailbox(from), to: to.map(mailbox), xMailer: false };
}

function remedyFor(error: unknown): string {
  const { code } = error as { code?: string };
  if (code === "EAUTH") return 'Check "user" in the mail settings, and the password in its variable.';
  if (code === "EENVELOPE") return 'Check "from" and "to" in the mail settings.';
  if (/certificate|issuer/i.test(messageOf(error))) {
    return 'Check "host" in the mail settings, or have "ca" name the certificate of the authority that vouches for it.';
  }
  return 'Check "host", "port" and "tls" in the mail settings. Bozo sends mail over TLS only.';
}
