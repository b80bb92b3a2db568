import { Feed } from "./feed.ts";

export interface Call {
  url: URL;
  headers: Headers;
  body: string;
}

/** A receiver of notifications on loopback. */
export class WebhookServer implements AsyncDisposable {
  readonly calls = new Feed<Call>();
  /** The calls that it answered with a success. */
  readonly taken = new Feed<Call>();
  answer: (call: Call) => Response | Promise<Response> = () => new Response("ok");
  #port = 0;
  #server: Deno.HttpServer<Deno.NetAddr> | undefined;
  #killing = new AbortController();

  constructor() {
    this.start();
  }

  get url(): string {
    return `http://127.0.0.1:${this.#port}`;
  }

  /** Listens, on the same port as before. */
  start(): void {
    const { signal } = this.#killing = new AbortController();
    const killed = new Promise<Response>((resolve) =>
      signal.onabort = () => resolve(new Response(null, { status: 502 }))
    );
    const options = { hostname: "127.0.0.1", port: this.#port, signal, onListen: () => {}, onError: () => killed };
    this.#server = Deno.serve(options, async (request) => {
      const call = { url: new URL(request.url), headers: new Headers(request.headers), body: await request.text() };
      this.calls.push(call);
      const response = await Promise.race([this.answer(call), killed]);
      if (response.ok) this.taken.push(call);
      return response;
    });
    this.#port = this.#server.addr.port;
  }

  /** Stops listening, and takes none of the calls that it has yet to answer. */
  async kill(): Promise<void> {
    this.#killing.abort();
    await this.#server?.finished;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.kill();
  }
}
