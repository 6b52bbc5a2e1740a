/**
 * A reporter for `node --test`, as source: it runs in Node. Node's own JUnit reporter joins the lines of a message and
 * gives no place, and each run of a script that has several would overwrite the report of the one before.
 */
export const NODE_REPORTER: string = String.raw`
import { writeFileSync } from "node:fs";
import { isAbsolute, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const escape = (text) =>
  String(text).replace(/\x1b\[[\d;]*m|[^\t\n\r -\ufffd]/g, "").replace(/[&<>"\t\n\r]/g, (c) => "&#" + c.charCodeAt(0) + ";");
const tag = (name, attributes, content = "") => {
  const pairs = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return "<" + name + pairs.map(([key, value]) => " " + key + '="' + escape(value) + '"').join("") + ">" + content + "</" + name + ">";
};
const pathOf = (file) => file && relative(process.cwd(), file.startsWith("file:") ? fileURLToPath(file) : file);
const isTestFile = (path) => /(^|[\\/])(test[\\/]|test[.-][^\\/]*$)|[._-](test|spec)\.\w+$/.test(path);
// What starts with a dot lies outside the package, or is a tool's own, as Yarn's .pnp.cjs is.
const isOwnCode = (path) => !isTestFile(path) && !isAbsolute(path) && !path.startsWith(".");

function save(name, text) {
  for (let n = 1;; n++) {
    try {
      return writeFileSync(join(process.env.BOZO_TEST_RESULTS, name.replace("*", n)), text, { flag: "wx" });
    } catch (error) {
      if (error.code !== "EEXIST") throw error;
    }
  }
}

function testCase(data, groups, stderr) {
  const { error, duration_ms: ms } = data.details;
  const file = pathOf(data.file);
  const isFile = data.nesting === 0 && file === pathOf(data.name);
  // A group is no test. A file counts as one only if it failed, as Node passes any file that holds no test.
  if (error?.failureType === "subtestsFailed" || (!error && (isFile || data.details.type === "suite"))) return "";
  const cause = error?.cause ?? error;
  const message = isFile && stderr ? /^\w*Error\b.*/m.exec(stderr)?.[0] ?? stderr : cause?.message ?? cause;
  const outcome = data.skip || data.todo
    ? tag("skipped", {})
    : error ? tag("failure", { message }, escape(isFile ? stderr : cause?.stack ?? "")) : "";
  const name = isFile ? file : [...groups.slice(0, data.nesting), data.name].join(" > ");
  return tag("testcase", { name, classname: file, file, line: data.line, time: (ms / 1000).toFixed(6) }, outcome) + "\n";
}

function lcov({ files }) {
  return files.filter(({ path }) => isOwnCode(pathOf(path)))
    .map(({ path, lines = [] }) => "SF:" + pathOf(path) + "\n" + lines.map((l) => "DA:" + l.line + "," + l.count + "\n").join("") + "end_of_record\n")
    .join("");
}

export default async function* (events) {
  const groups = [], stderr = new Map();
  let cases = "";
  for await (const { type, data } of events) {
    if (type === "test:start") groups[data.nesting] = data.name;
    if (type === "test:stderr") stderr.set(pathOf(data.file), ((stderr.get(pathOf(data.file)) ?? "") + data.message).slice(-8000));
    if (type === "test:pass" || type === "test:fail") cases += testCase(data, groups, stderr.get(pathOf(data.file)) ?? "");
    if (type === "test:coverage") save("lcov-*.info", lcov(data.summary));
  }
  save("junit-*.xml", '<?xml version="1.0" encoding="UTF-8"?>\n' + tag("testsuites", {}, tag("testsuite", { name: "node" }, "\n" + cases)) + "\n");
}
`;
