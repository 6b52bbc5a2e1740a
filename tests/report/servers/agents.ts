// What each server's agent makes of a log. These follow the servers' documents, and share no code with bozo.
// Each returns the lines in order: `{ name, properties, data }` for a command, `{ text }` for any other.

/** .NET and Java both end a line at a lone CR too. */
function linesOf(log) {
  return log.replace(/\n$/, "").split(/\r\n|\r|\n/);
}

function replaceEach(text, pairs) {
  return pairs.reduce((result, [from, to]) => result.split(from).join(to), text);
}

function pairsOf(text, separator, unescape) {
  const pairs = text.split(separator).filter((pair) => pair.includes("="));
  return Object.fromEntries(pairs.map((pair) => [pair.split("=", 1)[0], unescape(pair.slice(pair.indexOf("=") + 1))]));
}

/** A command of the form `<prefix>name key=value;key=value]data`, anywhere in a line. */
function bracketed(line, prefix, unescape) {
  const start = line.indexOf(prefix);
  const end = line.indexOf("]", start);
  if (start < 0 || end < 0) return undefined;
  const [name, ...rest] = line.slice(start + prefix.length, end).split(" ");
  return { name, properties: pairsOf(rest.join(" "), ";", unescape), data: unescape(line.slice(end + 1)) };
}

export function readGithub(log) {
  const data = [["%0D", "\r"], ["%0A", "\n"], ["%25", "%"]];
  const property = [["%3A", ":"], ["%2C", ","], ...data];
  return linesOf(log).map((text) => {
    const line = text.replace(/^\p{White_Space}+/u, "");
    const end = line.indexOf("::", 2);
    if (!line.startsWith("::") || end < 0) return bracketed(text, "##[", String) ?? { text };
    const [name, ...rest] = line.slice(2, end).split(" ");
    const properties = pairsOf(rest.join(" "), ",", (value) => replaceEach(value, property));
    return { name, properties, data: replaceEach(line.slice(end + 2), data) };
  });
}

export function readAzure(log) {
  const escapes = [["%3B", ";"], ["%0D", "\r"], ["%0A", "\n"], ["%5D", "]"], ["%AZP25", "%"]];
  return linesOf(log).map((text) =>
    bracketed(text, "##vso[", (value) => replaceEach(value, escapes)) ?? bracketed(text, "##[", String) ?? { text }
  );
}

export function readTeamcity(log) {
  const escapes = { n: "\n", r: "\r", x: "\x85", l: "\u2028", p: "\u2029", "|": "|", "'": "'", "[": "[", "]": "]" };
  return linesOf(log).map((text) => {
    const start = text.indexOf("##teamcity[");
    if (start < 0) return { text };
    const name = /^\w*/.exec(text.slice(start + 11))[0];
    const command = { name, properties: {}, data: "" };
    let at = start + 11 + name.length;
    while (text[at] === " ") {
      const quote = text.indexOf("'", at);
      if (quote < 0) return { name: "malformed", data: text };
      const key = text.slice(at + 1, quote - 1);
      let value = "";
      for (at = quote + 1; text[at] !== "'"; at++) {
        if (at >= text.length || "[]".includes(text[at])) return { name: "malformed", data: text };
        if (text[at] !== "|") value += text[at];
        else if (text[++at] !== "0") value += escapes[text[at]];
        else value += String.fromCharCode(Number(text.slice(at, (at += 5) + 1)));
      }
      at++;
      if (key) command.properties[key] = value;
      else command.data = value;
    }
    return text.slice(at) === "]" ? command : { name: "malformed", data: text };
  });
}

export function readGitlab(log) {
  const marker = new RegExp("(section_(?:start|end)):\\d+:([\\w.-]+)(\\[[^\\]]*\\])?\\r\x1b\\[0K(.*)");
  return log.replace(/\n$/, "").split("\n").map((text) => {
    const [, name, section, options, data] = marker.exec(text) ?? [];
    return name ? { name, properties: { section, options }, data } : { text };
  });
}

export function readJenkins(log) {
  return linesOf(log).map((text) => text.includes("\x1b[8mha:") ? { name: "note", data: text } : { text });
}

/** Each server: the variables that it sets, its reader, and the commands that open and close a fold. */
export const SERVERS = {
  teamcity: { env: { TEAMCITY_VERSION: "2025.03" }, read: readTeamcity, fold: ["blockOpened", "blockClosed"] },
  github: { env: { GITHUB_ACTIONS: "true" }, read: readGithub, fold: ["group", "endgroup"] },
  gitlab: { env: { GITLAB_CI: "true" }, read: readGitlab, fold: ["section_start", "section_end"] },
  azure: { env: { TF_BUILD: "True" }, read: readAzure, fold: ["group", "endgroup"] },
  jenkins: { env: { JENKINS_HOME: "/var/jenkins", BUILD_ID: "7" }, read: readJenkins, fold: [] },
};

/** A log as a server shows it: its commands, the text in each fold, and the text outside them. */
export function shownBy(server, log) {
  const { read, fold: [open, close] } = SERVERS[server];
  const shown = { commands: [], folds: {}, open: "" };
  let current;
  for (const line of read(log)) {
    if (line.name === undefined) {
      if (current) shown.folds[current] += line.text + "\n";
      else shown.open += line.text + "\n";
    } else if (line.name === open) {
      if (current) throw new Error(`A fold opens inside "${current}"`);
      shown.folds[current = line.properties.name ?? line.data] = "";
    } else if (line.name === close) {
      if (!current) throw new Error("A fold closes that is not open");
      current = undefined;
    } else shown.commands.push(line);
  }
  if (current) throw new Error(`The fold "${current}" is never closed`);
  return { ...shown, named: (name) => shown.commands.filter((command) => command.name === name) };
}
