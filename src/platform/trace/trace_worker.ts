/** The tracer's thread. It serves stops without a pause, and returns to its event loop only to take a request. */

import type { Report, Request } from "./messages.ts";
import { Supervisor } from "./supervisor.ts";

const port = self as unknown as { onmessage(event: MessageEvent<Request>): void; postMessage(report: Report): void };

let supervisor: Supervisor, sent: Int32Array, taken = 0, isFinishing = false;

port.onmessage = ({ data: request }) => {
  taken++;
  if (request.type === "open") {
    sent = request.sent;
    supervisor = new Supervisor(request.options, (report) => port.postMessage(report));
  } else if (request.type === "search") supervisor.search(request.cwd, request.candidates);
  else if (request.type === "spawn") supervisor.spawn(request.command, request.stdio);
  else if (request.type === "kill") supervisor.kill();
  else {
    isFinishing = true;
    supervisor.terminate();
  }

  while (Atomics.load(sent, 0) === taken) {
    if (supervisor.serve()) continue;
    if (isFinishing) supervisor.trace().then((trace) => port.postMessage({ type: "finished", trace }));
    isFinishing = false;
    return;
  }
};
