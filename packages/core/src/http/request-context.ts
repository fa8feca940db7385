import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { IllegalArgumentException } from '../errors';

/** How long a handler whose client has gone keeps its entity manager, if it never ends its response. */
const GRACE_MS = 60_000;

/** A function that is both Express middleware and a Fastify `onRequest` hook. */
export type RequestContextMiddleware = (request: object, response: object, next: (error?: Error) => void) => void;

/**
 * Gives each HTTP request an entity manager of its own, which `emf.getSharedEntityManager()` stands for until the
 * response has ended. It starts no transaction, and takes no connection before the first statement.
 *
 * @example
 * app.use(requestContext(emf)); // Express
 * fastify.addHook('onRequest', requestContext(emf));
 */
export function requestContext(factory: {
  runInContext(work: () => Promise<void>): Promise<unknown>;
}): RequestContextMiddleware {
  if (typeof factory?.runInContext !== 'function') {
    throw new IllegalArgumentException('NOT_A_FACTORY', {
      problem: 'requestContext() takes an entity manager factory, and gives the middleware.',
      cure: 'Write app.use(requestContext(emf)), with emf = await createEntityManagerFactory(...).',
    });
  }
  return (request, response, next) => {
    let started = false;
    const serve = (): Promise<void> => {
      const [incoming, outgoing] = [rawOf<IncomingMessage>(request), rawOf<ServerResponse>(response)];
      // A socket's events come in the context of the connection, where a body parser would call the next handler.
      incoming.emit = AsyncResource.bind(incoming.emit, 'DormouseRequest', incoming);
      const ended = endOf(outgoing);
      started = true;
      next();
      return ended;
    };
    const run = async (): Promise<unknown> => factory.runInContext(serve);
    // Once the handlers have run, there is no one left to answer.
    run().catch((error: Error) => (started ? process.emitWarning(error) : next(error)));
  };
}

/** Fastify wraps Node's objects; Express extends them. */
function rawOf<T>(message: object): T {
  return ('emit' in message ? message : (message as { raw: unknown }).raw) as T;
}

/** A client that hangs up does not stop its handler, so the context lasts until the handler has answered too. */
function endOf(response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const afterClose = (): void => {
      if (response.writableEnded) return resolve();
      const timer = setTimeout(resolve, GRACE_MS).unref();
      const { end } = response;
      // A closed response emits no more events.
      response.end = function (this: ServerResponse, ...args: Parameters<typeof end>) {
        clearTimeout(timer);
        resolve();
        return end.apply(this, args);
      } as typeof end;
    };
    if (response.closed) afterClose();
    else response.once('close', afterClose);
  });
}
