/** One request, ready to go. */
export interface Message {
  url: URL;
  method: string;
  headers: Headers;
  body?: Uint8Array | (() => ReadableStream<Uint8Array>);
}

export interface HttpRequest {
  method?: string;
  headers?: Record<string, string>;
  /** A function is called anew for each attempt; give `content-length` with a stream. */
  body?: string | Uint8Array | (() => ReadableStream<Uint8Array>);
  signal?: AbortSignal;
  /** The longest silence, while connecting, sending or receiving. Default: 60 s. */
  timeoutMs?: number;
  /** How often a transient error (network, time-out, 408, 429, 5xx) is tried again, with back-off. Default: 3. */
  retries?: number;
  /** Hears of each retry, in words. */
  onRetry?: (message: string) => void;
}
