import { assertEquals } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { Traced } from "./support.ts";

const testWithC = testWith("gcc");

/** `inet(host, port)` and `local(name)` set `address`. A name that starts with @ is abstract. */
const HELPERS = `
  struct sockaddr_storage storage; void *address = &storage; socklen_t size;
  void inet(char *host, int port) {
    struct sockaddr_in in = {AF_INET, htons(port), inet_addr(host)};
    memcpy(address, &in, size = sizeof in);
  }
  void local(char *name) {
    struct sockaddr_un un = {AF_UNIX}; strcpy(un.sun_path, name);
    if (*name == '@') *un.sun_path = 0;
    memcpy(address, &un, sizeof un); size = 2 + strlen(name);
  }
  int bound(int type) {
    int s = OK(socket(storage.ss_family, type, 0));
    OK(bind(s, address, size)); OK(getsockname(s, address, &size));
    return s;
  }
  void serve() { OK(listen(bound(SOCK_STREAM), 9)); }
  int call() { return connect(OK(socket(storage.ss_family, SOCK_STREAM, 0)), address, size); }
`;

async function traceOf(traced, body) {
  await traced.sh(await traced.compile(`${HELPERS}${body}; return 0;`));
  return await traced.finish();
}

const connections = (...addresses) => addresses.map((address) => ({ kind: "connection", address }));

testWithC("a command may talk to its own servers, even before they listen", async () => {
  await using traced = await Traced.create();
  await traced.prepare(await traced.compile(`${HELPERS} local("stale.sock"); serve(); return 0;`));
  const { gaps, files } = await traceOf(
    traced,
    `
    inet("127.0.0.1", 0); serve(); OK(call());
    inet("127.0.0.1", 0); int late = bound(SOCK_STREAM); call(); OK(listen(late, 1)); OK(call());
    local("stale.sock"); call(); OK(unlink("stale.sock")); serve(); OK(call());
    local("own.sock"); call(); serve(); OK(call());
    OK(rename("own.sock", "moved.sock")); local("moved.sock"); OK(call());
    local("@${crypto.randomUUID()}"); call(); serve(); OK(call());
    inet("127.0.0.1", 0); bound(SOCK_DGRAM);
    int s = socket(AF_INET, SOCK_DGRAM, 0); OK(sendto(s, "x", 1, 0, address, size));
    OK(connect(s, address, size)); OK(write(s, "x", 1))`,
  );
  assertEquals(gaps, []);
  assertEquals(files["own.sock"], "absent named written");
});

Deno.test("a server of one command is its own to the next", async () => {
  await using traced = await Traced.create();
  const deno = (script) => `exec ${Deno.execPath()} eval '${script}'`;
  const env = { DENO_DIR: traced.project.cache, DENO_NO_UPDATE_CHECK: "1", NO_COLOR: "1" };
  const server = await traced.start(
    deno(`const l = Deno.listen({ hostname: "127.0.0.1", port: 0 }); console.log(l.addr.port); await l.accept()`),
    { env },
  );
  await traced.sh(deno(`await Deno.connect({ hostname: "localhost", port: ${server.output()} })`), { env });
  await server.done;
  assertEquals((await traced.finish()).gaps, []);
});

testWithC("a server that is not traced is a gap, and so is a port where none ever listened", async () => {
  await using traced = await Traced.create();
  using tcp = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  using _file = Deno.listen({ transport: "unix", path: `${traced.root}/other.sock` });
  const name = crypto.randomUUID();
  using _abstract = Deno.listen({ transport: "unix", path: `\0${name}` });
  const { port } = tcp.addr;
  const { gaps, files } = await traceOf(
    traced,
    `
    inet("127.0.0.2", ${port}); serve(); inet("127.0.0.1", ${port}); OK(call());
    local("other.sock"); bind(socket(AF_UNIX, SOCK_STREAM, 0), address, size); OK(call());
    local("@${name}"); bind(socket(AF_UNIX, SOCK_STREAM, 0), address, size); OK(call());
    local("missing.sock"); call();
    inet("127.0.0.1", 0); bound(SOCK_STREAM); call();
    dprintf(creat("port", 0600), "%d", ntohs(((struct sockaddr_in *)address)->sin_port))`,
  );
  const refused = `127.0.0.1:${await traced.project.read("port")}`;
  assertEquals(gaps, connections(`127.0.0.1:${port}`, `${traced.root}/other.sock`, `@${name}`, refused));
  assertEquals(files["missing.sock"], "absent named");
});

testWithC("a datagram to an untraced socket is a gap, and a connect that sends none is not", async () => {
  await using traced = await Traced.create();
  const { createSocket } = await import("node:dgram");
  const servers = await Promise.all(Array.from({ length: 5 }, () =>
    new Promise((resolve) => {
      const server = createSocket("udp4").bind(0, "127.0.0.1", () => resolve(server));
    })));
  const [unused, ...used] = servers.map((server) => server.address().port);
  try {
    const { gaps } = await traceOf(
      traced,
      `
      int s; void to(int port) { inet("127.0.0.1", port); s = socket(AF_INET, SOCK_DGRAM, 0); }
      to(${unused}); OK(connect(s, address, size)); OK(getsockname(s, address, &size)); close(s);
      to(${used[0]}); OK(connect(s, address, size)); OK(write(s, "x", 1)); close(s);
      to(${used[1]}); OK(sendto(s, "x", 1, 0, address, size));
      to(${used[2]}); struct mmsghdr message = {{address, size}}; OK(sendmsg(s, &message, 0));
      to(${used[3]}); OK(sendmmsg(s, &message, 1, 0));
      struct addrinfo *found, hints = {AI_ADDRCONFIG}; getaddrinfo(0, "${unused}", &hints, &found); getpwuid(0)`,
    );
    assertEquals(gaps, connections(...used.map((port) => `127.0.0.1:${port}`)));
  } finally {
    await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }
});
