import { edgesOf, type Graph, type Task } from "../graph/task.ts";
import { BuildError } from "../platform/errors.ts";

/** The reason with which a task is stopped when another fails. */
export class SiblingFailedError extends BuildError {
  override name = "SiblingFailedError";
}

export interface ScheduleOptions {
  jobs: number;
  signal: AbortSignal;
  /** How long a task is expected to take. */
  costOf(task: Task): number;
  run(task: Exclude<Task, { kind: "join" }>, signal: AbortSignal): Promise<void>;
}

export interface Failure {
  task: Exclude<Task, { kind: "join" }>;
  error: unknown;
}

/**
 * Runs each task once all that it has an edge to have ended, at most `jobs` at a time. The first failure stops the others,
 * and is returned when they have ended.
 */
export async function schedule(graph: Graph, options: ScheduleOptions): Promise<Failure | undefined> {
  const stop = new AbortController();
  const signal = AbortSignal.any([options.signal, stop.signal]);
  const nodes = new Map(graph.map((task, order): [Task, Node] => [task, { task, order, waits: 0, next: [], cost: 0 }]));
  for (const node of nodes.values()) {
    node.waits = edgesOf(node.task).map((task) => nodes.get(task)!.next.push(node)).length;
  }
  for (const node of options.jobs > 1 ? [...nodes.values()].reverse() : []) {
    node.cost = options.costOf(node.task) + node.next.reduce((most, { cost }) => Math.max(most, cost), 0);
  }

  const ready = [...nodes.values()].filter(({ waits }) => waits === 0);
  const running = new Set<Promise<unknown>>();
  let failure: Failure | undefined;
  const release = ({ next }: Node): void => {
    const before = ready.length;
    for (const node of next) if (--node.waits === 0) node.task.kind === "join" ? release(node) : ready.push(node);
    // The last is taken first: the one with the longest chain behind it, else the one that was written first.
    if (ready.length > before) ready.sort((a, b) => a.cost - b.cost || b.order - a.order);
  };
  while (running.size > 0 || (ready.length > 0 && !failure)) {
    while (ready.length > 0 && running.size < options.jobs && !failure) {
      const node = ready.pop()!, task = node.task as Failure["task"];
      const run: Promise<unknown> = options.run(task, signal).then(() => release(node), (error: unknown) => {
        failure ??= { task, error };
        stop.abort(
          new SiblingFailedError(`it was stopped when "${task.kind === "runner" ? task.label : task.id}" failed`),
        );
      }).finally(() => running.delete(run));
      running.add(run);
    }
    await Promise.race(running);
  }
  return failure;
}

interface Node {
  task: Task;
  order: number;
  /** How many of its edges have yet to end. */
  waits: number;
  next: Node[];
  /** Its own, plus that of the longest chain that waits for it. */
  cost: number;
}
