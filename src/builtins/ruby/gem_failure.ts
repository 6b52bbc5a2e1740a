import { DuplicateError, TransientError } from "../../kit/building_blocks.ts";
import { excerpt } from "../../kit/publishing/replies.ts";
import { BuildError } from "../../platform/errors.ts";
import { isTransient } from "../../platform/http/waiting.ts";

export const KEY_REMEDY =
  'Set GEM_HOST_API_KEY, or call apiKey(bozo.secret("NAME")), with a key that may push the gem.';

const BROKEN_CONNECTION = /Errno::E(CONN|PIPE|TIMEDOUT)|Timeout|EOFError|FetchError/;

/** The error for what a failed `gem push --verbose` printed. */
export function pushFailure(server: string, { stdout, stderr }: { stdout: string; stderr: string }): BuildError {
  const [, status, answer] = /^POST \S+\r?\n(\d{3}) (.*)/ms.exec(stdout) ?? [];
  const said = status ? `${new URL(server).host} answered ${status} ${answer.replace(/<.*/s, "")}` : stderr;
  const message = `gem push failed: ${excerpt(said || stdout)}`;
  if (status === "409") return new DuplicateError(message);
  const transient = status ? isTransient(Number(status)) : BROKEN_CONNECTION.test(stderr);
  // gem does not pass a Retry-After on.
  if (transient) return new TransientError(message, { waitMs: status === "429" ? 10_000 : 0 });
  return new BuildError(message, {
    remedy: status === "401" || status === "403" ? KEY_REMEDY : "Fix what it names, and run again.",
  });
}
