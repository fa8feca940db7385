import { once } from 'node:events';
import { createServer, request, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Column, createEntityManagerFactory, Entity, Id, requestContext } from 'dormouse-orm';
import type { EntityManager, EntityManagerFactory } from 'dormouse-orm';
import { fastify } from 'fastify';
// eslint-disable-next-line @typescript-eslint/no-require-imports
const express = require('express');

@Entity()
class Note {
  @Id() @Column({ type: 'integer' }) id = 1;
  @Column() text = 'stored';
}

type Handler = (body: any) => Promise<unknown>;

let emf: EntityManagerFactory;
let em: EntityManager;
let handle: Handler;

const open = () => createEntityManagerFactory({ url: 'sqlite::memory:', entities: { Note }, schema: 'create' });

beforeAll(async () => {
  emf = await open();
  em = emf.getSharedEntityManager();
  await emf.runInTransaction(async () => em.persist(new Note()));
});
afterAll(() => emf.close());

/** Calls back from the socket's events, as multipart parsers do. */
function readText(stream: NodeJS.ReadableStream, done: (text: string) => void) {
  let text = '';
  stream.on('data', (chunk) => (text += chunk)).on('end', () => done(text));
}

const frameworks: Record<string, (factory: EntityManagerFactory) => Promise<Server>> = {
  async Express(factory) {
    const app = express().use(requestContext(factory), express.json());
    app.use((req: any, _: unknown, next: () => void) =>
      req.is('text/x-slow') ? readText(req, (text) => ((req.body = JSON.parse(text)), next())) : next(),
    );
    app.post('/', async (req: any, res: any) => res.json(await handle(req.body)));
    return createServer(app);
  },
  async Fastify(factory) {
    const app = fastify().addHook('onRequest', requestContext(factory));
    app.addContentTypeParser('text/x-slow', (_, stream, done) =>
      readText(stream, (text) => done(null, JSON.parse(text))),
    );
    app.post('/', async (req) => handle(req.body));
    await app.ready();
    return app.server;
  },
};

async function listen(server: Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

async function stop(server: Server) {
  server.closeAllConnections();
  await once(server.close(), 'close');
}

const post = (url: string, body: unknown) =>
  fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });

/** Whether the shared manager comes to refuse work in the context of the caller. */
async function ends() {
  for (let tries = 0; tries < 1000; tries++) {
    try {
      await em.find(Note, 1);
    } catch {
      return true;
    }
    await sleep(5);
  }
  return false;
}

describe.each(Object.keys(frameworks))('a context per request in %s', (name) => {
  let server: Server;
  let url: string;

  beforeAll(async () => {
    server = await frameworks[name](emf);
    url = await listen(server);
  });
  afterAll(() => stop(server));

  test('a long-lived manager serves each request from its own context, and no entity crosses', async () => {
    const seen = new Set<Note>();
    handle = async ({ text }) => {
      const note = await em.get(Note, 1);
      const before = note.text;
      note.text = text;
      seen.add(note);
      await sleep(5);
      return [before, (await em.get(Note, 1)).text];
    };
    const texts = Array.from({ length: 20 }, (_, index) => `request ${index}`);
    // The second round reuses the connections of the first.
    for (let round = 0; round < 2; round++) {
      const answers = await Promise.all(texts.map(async (text) => (await post(url, { text })).json()));
      expect(answers).toEqual(texts.map((text) => ['stored', text]));
    }
    expect(seen.size).toBe(40);
    await expect(async () => em.find(Note, 1)).rejects.toThrow(/context/);
  });

  test('nothing keeps the entities of finished requests alive', async () => {
    const notes: WeakRef<Note>[] = [];
    handle = async () => [notes.push(new WeakRef(await em.get(Note, 1)))];
    for (let count = 0; count < 50; count++) await (await post(url, {})).json();
    setFlagsFromString('--expose-gc');
    await sleep(0);
    runInNewContext('gc')();
    // An idle connection may still hold its last request.
    expect(notes.filter((note) => note.deref()).length).toBeLessThan(5);
  });

  test.each(['application/json', 'text/x-slow'])('the context survives a body that comes late as %s', async (type) => {
    handle = async ({ id }) => [(await em.get(Note, id)).text];
    const sending = request(url, { method: 'POST', headers: { 'content-type': type } });
    sending.write('{"id":');
    await sleep(30);
    const [response] = await once(sending.end('1}'), 'response');
    expect(await new Promise((resolve) => readText(response, resolve))).toBe('["stored"]');
  });

  test.each(['answers', 'throws'])('the context ends when the handler %s', async (outcome) => {
    let ended!: Promise<boolean>;
    handle = async () => {
      await em.get(Note, 1);
      ended = ends();
      if (outcome === 'throws') throw new Error('no luck');
      return {};
    };
    expect((await post(url, {})).status).toBe(outcome === 'throws' ? 500 : 200);
    expect(await ended).toBe(true);
  });

  test('a handler whose client hangs up can finish, and then its context ends', async () => {
    const sending = request(url, { method: 'POST', agent: false, headers: { 'content-type': 'application/json' } });
    const hungUp = once(server, 'request').then(([, response]) => once(response, 'close'));
    const outcome = new Promise<[string, Promise<boolean>]>((resolve) => {
      handle = async () => {
        sending.on('error', () => {}).destroy();
        await hungUp;
        await sleep(10);
        resolve([await em.get(Note, 1).then(({ text }) => text, String), ends()]);
        return {};
      };
    });
    sending.end('{}');
    const [text, ended] = await outcome;
    expect([text, await ended]).toEqual(['stored', true]);
  });

  test('a request after the factory has closed gets an error', async () => {
    const closed = await open();
    const other = await frameworks[name](closed);
    await closed.close();
    handle = async () => ({});
    expect((await post(await listen(other), {})).status).toBe(500);
    await stop(other);
  });
});

test('the middleware itself in place of its result is refused', () => {
  expect(() => requestContext({} as never)).toThrow('app.use(requestContext(emf))');
});
