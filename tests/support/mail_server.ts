import { SMTPServer } from "smtp-server";

/** A real SMTP server on loopback, with a certificate from an authority that only the test knows. */
export class MailServer {
  /** Each as `{ from, to, user, secure, text }`. */
  messages = [];
  /** The addresses that it does not accept. */
  refuses = [];
  logins = 0;

  static async start(project, options = {}) {
    const mail = new MailServer();
    const openssl = (line) => project.run("openssl", ...line.split(" "), { cwd: project.sandbox });
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    await openssl(`${request} -subj /CN=authority -keyout ca.key -out ca.pem`);
    await openssl(
      `${request} -subj /CN=localhost -CA ca.pem -CAkey ca.key -keyout mail.key -out mail.pem ` +
        "-addext subjectAltName=DNS:localhost,IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    );
    mail.ca = `${project.sandbox}/ca.pem`;
    mail.server = new SMTPServer({
      key: await Deno.readTextFile(`${project.sandbox}/mail.key`),
      cert: await Deno.readTextFile(`${project.sandbox}/mail.pem`),
      disableReverseLookup: true,
      closeTimeout: 1,
      onAuth({ username, password }, _session, done) {
        mail.logins++;
        password === "correct horse" ? done(null, { user: username }) : done(new Error("Wrong password"));
      },
      onRcptTo: ({ address }, _session, done) => done(mail.refuses.includes(address) ? new Error("Unknown") : null),
      async onData(stream, { envelope, user, secure }, done) {
        const text = (await Array.fromAsync(stream)).join("");
        const to = envelope.rcptTo.map(({ address }) => address);
        mail.messages.push({ from: envelope.mailFrom.address, to, user, secure, text });
        done();
      },
      ...options,
    });
    // A client that distrusts the certificate hangs up, which the server reports as an error.
    mail.server.on("error", () => {});
    await new Promise((resolve) => mail.server.listen(0, "127.0.0.1", resolve));
    mail.port = mail.server.server.address().port;
    return mail;
  }

  /** The text of a settings file that leads to this server. */
  settings(changes = {}) {
    const people = { from: "Releases <releases@example.com>", to: ["users@example.com"] };
    return JSON.stringify({
      mail: { host: "127.0.0.1", port: this.port, user: "releases", ca: this.ca, ...people, ...changes },
    });
  }

  [Symbol.asyncDispose]() {
    return new Promise((resolve) => this.server.close(resolve));
  }
}

/** A message's headers by their names in lower case, unfolded and decoded. */
export function headersOf(message) {
  const lines = message.split(/\r?\n\r?\n/)[0].split(/\r?\n(?![ \t])/).map((line) => line.replace(/\r?\n/g, ""));
  return Object.fromEntries(lines.map((line) => {
    const [, name, value] = /^([\w-]+):\s*(.*)$/s.exec(line);
    const decoded = value.replace(/(?<=\?=)\s+(?==\?)/g, "").replace(
      /=\?UTF-8\?([QB])\?(.*?)\?=/gi,
      (_, kind, text) =>
        kind === "B"
          ? new TextDecoder().decode(Uint8Array.fromBase64(text))
          : decodeURIComponent(text.replaceAll("%", "%25").replaceAll("_", " ").replaceAll("=", "%")),
    );
    return [name.toLowerCase(), decoded];
  }));
}
