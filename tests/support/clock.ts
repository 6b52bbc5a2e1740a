// A test that is about time takes over bozo's clock from the top of its build file, and moves it on instead of waiting.
// The clock is the file `../clock`, whose lines are milliseconds that add up. Each reading adds a byte to `../readings`.

import { until } from "./until.ts";

const clock = (time) =>
  `{
  const realNow = performance.now.bind(performance), start = Math.ceil(realNow());
  const file = (name) => import.meta.dirname + "/../" + name;
  for (const name of ["clock", "readings"]) Deno.writeTextFileSync(file(name), "");
  performance.now = () => {
    Deno.writeTextFileSync(file("readings"), ".", { append: true });
    return Deno.readTextFileSync(file("clock")).split("\\n").reduce((sum, ms) => sum + Number(ms), ${time});
  };
}`;

/** Code for a build file, after which time passes only when the test says so. */
export const STOPPED_CLOCK = clock("start");

/** The same with a clock that also runs by itself. */
export const RUNNING_CLOCK = clock("realNow()");

/** A shell command that moves the clock on, from the build file's folder. */
export function passing(ms) {
  return `echo ${ms} >> ../clock`;
}

/** Waits until bozo has read its clock so many more times, as it does for each frame and each look at a time-out. */
export async function clockRead(project, times, folder = ".") {
  const count = async () => (await project.read(`${folder}/../readings`)).length;
  const wanted = await count() + times;
  await until("bozo has read its clock", async () => await count() >= wanted);
}
