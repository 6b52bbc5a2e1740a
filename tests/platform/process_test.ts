import { assertEquals } from "@std/assert";
import { captureProcess } from "../../src/platform/process.ts";
import { testWith } from "../support/needs.ts";

testWith("setsid")("each of a large process's many commands leads a session, and gets what it was given", async () => {
  const ballast = new Uint8Array(160_000_000).fill(1);
  const script = `read -r pid _ _ parent group session _ < /proc/$$/stat
    echo $((group - pid)) $((session - pid)) $parent "$1" $A $(pwd) $(cat); exit 3`;
  for (let i = 0; i < 105; i++) {
    const options = { cwd: "/", env: { PATH: Deno.env.get("PATH"), A: "a" }, input: "in" };
    const { code, stdout } = await captureProcess(["sh", "-c", script, "sh", "-w x"], options);
    assertEquals([code, stdout], [3, `0 0 ${Deno.pid} -w x a / in\n`]);
  }
  // This keeps it in memory until here.
  ballast.fill(0);
});
