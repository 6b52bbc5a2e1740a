import { assert, assertEquals } from "@std/assert";
import { nameMatcher } from "../../src/cache/variables.ts";
import { namesOf } from "../../src/files/glob_pattern.ts";
import { toPosix } from "../../src/platform/file_system.ts";
import { programCandidates, shellCommand } from "../../src/platform/programs.ts";
import { userCacheFolder } from "../../src/platform/user_folders.ts";

Deno.test("Windows finds programs through Path and PATHEXT", () => {
  const env = { Path: 'C:\\Tools;"C:\\Program Files\\x"', PATHEXT: ".EXE;.CMD" };
  assertEquals(programCandidates("npm", env, "windows"), [
    "C:\\Tools\\npm.exe",
    "C:\\Tools\\npm.cmd",
    "C:\\Program Files\\x\\npm.exe",
    "C:\\Program Files\\x\\npm.cmd",
  ]);
  assertEquals(programCandidates("build\\a.Exe", env, "windows"), ["build\\a.Exe"]);
  assertEquals(programCandidates("cc", { PATH: "/a::/b" }, "linux"), ["/a/cc", "/b/cc"]);
});

Deno.test("each system has its shell, its cache folder, its paths and its rule for variables' names", () => {
  assertEquals(shellCommand("dir", "windows"), ["cmd.exe", "/d", "/s", "/c", "dir"]);
  assertEquals(toPosix(userCacheFolder({ HOME: "/Users/u" }, "darwin")), "/Users/u/Library/Caches/bozo");
  assertEquals(toPosix(userCacheFolder({ LocalAppData: "C:/Local" }, "windows")), "C:/Local/bozo");
  assertEquals(namesOf(toPosix("\\\\server\\share\\tools", "windows")), ["//server", "share", "tools"]);
  assertEquals(namesOf("C:/Tools/bin"), ["C:/Tools", "bin"]);
  assert(nameMatcher(["PATH"], "windows")("Path") && !nameMatcher(["PATH"], "linux")("Path"));
});
