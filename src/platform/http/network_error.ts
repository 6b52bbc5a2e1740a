import { BuildError } from "../errors.ts";

/** A server could not be reached, fell silent or broke off. */
export class NetworkError extends BuildError {
  override name = "NetworkError";
  /** Whether another attempt may succeed. */
  readonly isTransient: boolean;

  constructor(message: string) {
    const untrusted = /certificate/i.test(message);
    super(message, {
      remedy: untrusted
        ? "If your own authority signed the certificate, set DENO_CERT to its file, or DENO_TLS_CA_STORE to system."
        : "Check the address, the network and any proxy, then try again.",
    });
    this.isTransient = !untrusted;
  }
}
