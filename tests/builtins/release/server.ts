/** An HTTP server on a free loopback port. `requests` lists each as `METHOD /path`, and `listeners` hear of each. */
export function serve(handler: (request: Request, url: URL) => Response | Promise<Response>, tls?) {
  const requests: string[] = [];
  const listeners = new Set<() => void>();
  const stop = new AbortController();
  const server = Deno.serve({
    hostname: "127.0.0.1",
    port: 0,
    ...tls,
    signal: stop.signal,
    onListen() {},
    // A client that is killed in the middle of an upload is part of the story.
    onError: (error) => new Response(`${error}`, { status: 500 }),
  }, (request) => {
    const url = new URL(request.url);
    requests.push(`${request.method} ${url.pathname}`);
    for (const listener of listeners) listener();
    return handler(request, url);
  });
  return {
    url: `${tls ? "https" : "http"}://127.0.0.1:${server.addr.port}`,
    requests,
    listeners,
    async [Symbol.asyncDispose]() {
      stop.abort();
      await server.finished;
    },
  };
}
