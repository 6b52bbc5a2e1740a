import { resolve } from "@std/path";
import type { ErrorSummary, TestFailure } from "../../api/summary.ts";
import { statOf } from "../../platform/file_system.ts";
import { shorten } from "../../platform/units.ts";
import { oneLine, plainText } from "../plain_text.ts";
import type { Annotation, Outcome } from "./dialect.ts";

const MOST_TESTS = 50;
const LONGEST_TITLE = 250;
const LONGEST_TEXT = 4000;

/** An annotation from texts of any origin and length. */
export function annotation(kind: Annotation["kind"], message: string, title?: string): Annotation {
  return { kind, title: title && shorten(oneLine(title), LONGEST_TITLE), message: bounded(message) };
}

/** The error and the failed tests of a build. The error comes first, since servers show only the first few. */
export function annotationsOf({ summary: { error, runners }, root, requests }: Outcome): Annotation[] {
  const imported = new Set(requests.flatMap((request) => request.kind === "test-report" ? request.path : []));
  const tests = runners.flatMap(({ tests }) => {
    const isImported = !!tests?.reports.some(({ path, format }) =>
      format !== "cobertura" && imported.has(resolve(root, path))
    );
    return tests?.failures.map((failure) => ({ failure, isImported })) ?? [];
  });
  return [
    ...error ? [ofError(error, root)] : [],
    ...tests.slice(0, MOST_TESTS).map(({ failure, isImported }) => ({
      ...ofTest(failure, root),
      imported: isImported,
    })),
  ];
}

function ofError({ message, label, place = "", remedy, tail }: ErrorSummary, root: string): Annotation {
  const [, name, line] = /^(.*?)(?::(\d+))?(?::\d+)?$/s.exec(place)!;
  const file = resolve(root, name);
  return {
    ...annotation("failure", message, label),
    details: bounded([tail, remedy].filter(Boolean).join("\n")),
    // A place may also be a flag or a variable.
    ...isFile(file) && { file, line: Number(line) || undefined },
  };
}

function ofTest({ name, message, details, file, line }: TestFailure, root: string): Annotation {
  return {
    ...annotation("test", message || "The test failed", name),
    details: details && bounded(details),
    ...file && { file: resolve(root, String(file)), line },
  };
}

function bounded(text: string): string {
  return shorten(plainText(text).trim(), LONGEST_TEXT);
}

function isFile(path: string): boolean {
  try {
    return !!statOf(path)?.isFile;
  } catch {
    // It is too long for a path, or holds what no path may.
    return false;
  }
}
