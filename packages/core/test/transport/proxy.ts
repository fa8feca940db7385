import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** Stands between a driver and its server on loopback, and cuts connections on request. */
export class Proxy {
  url = '';
  /** Sees each piece that a client sends. The connection can be cut before the server has it, or before it answers. */
  intercept: (sent: string) => 'before' | 'after' | undefined = () => undefined;
  /** Keeps connections open but passes nothing on, as a host that has hung. */
  isSilent = false;
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer((client) => this.#serve(client));

  constructor(private readonly target: URL) {}

  static async start(url: string) {
    const proxy = new Proxy(new URL(url));
    await new Promise<void>((resolve) => proxy.#server.listen(0, '127.0.0.1', resolve));
    const { port } = proxy.#server.address() as AddressInfo;
    proxy.url = Object.assign(new URL(url), { host: `127.0.0.1:${port}` }).href;
    return proxy;
  }

  cutAll() {
    for (const socket of this.#sockets) socket.destroy();
  }

  async stop() {
    this.cutAll();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #serve(client: Socket) {
    this.#track(client);
    if (this.isSilent) return;
    const defaultPort = this.target.protocol.startsWith('postgres') ? 5432 : 3306;
    const server = this.#track(connect(Number(this.target.port) || defaultPort, this.target.hostname));
    let losesAnswer = false;
    client.on('close', () => server.destroy());
    server.on('close', () => client.end());
    client.on('data', (data) => {
      if (this.isSilent) return;
      const cut = this.intercept(data.toString('latin1'));
      losesAnswer ||= cut === 'after';
      if (cut === 'before') client.destroy();
      else server.write(data);
    });
    server.on('data', (data) => {
      if (losesAnswer) client.destroy();
      else if (!client.write(data)) server.pause();
    });
    client.on('drain', () => server.resume());
  }

  #track(socket: Socket) {
    this.#sockets.add(socket);
    return socket
      .setNoDelay()
      .on('error', () => {})
      .on('close', () => this.#sockets.delete(socket));
  }
}
