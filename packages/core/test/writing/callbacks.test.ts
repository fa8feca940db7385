import {
  Column,
  ConstraintViolationException,
  Entity,
  EntityListeners,
  GeneratedValue,
  Id,
  PostLoad,
  PostPersist,
  PostRemove,
  PostUpdate,
  PrePersist,
  PreRemove,
  PreUpdate,
  Size,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { make, unitOf } from './support';

let events: string[] = [];
let hooks: Record<string, (document: Document) => unknown> = {};

function call(event: string, document: Document) {
  events.push(`${event} ${document.id === undefined ? 'without' : 'with'} id`);
  return hooks[event]?.(document);
}

class Listener {
  @PrePersist() first(document: Document) {
    return hooks.listener?.(document);
  }
}

@Entity()
@EntityListeners(Listener)
class Document {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Size({ max: 10 }) @Column() title = '';
  @Column() stamp = '';

  @PrePersist() prePersist() {
    return call('prePersist', this);
  }
  @PostPersist() postPersist() {
    return call('postPersist', this);
  }
  @PreUpdate() preUpdate() {
    return call('preUpdate', this);
  }
  @PostUpdate() postUpdate() {
    return call('postUpdate', this);
  }
  @PreRemove() preRemove() {
    return call('preRemove', this);
  }
  @PostRemove() postRemove() {
    return call('postRemove', this);
  }
  @PostLoad() postLoad() {
    return hooks.postLoad?.(this);
  }
}

@Entity()
class Audit {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column() text = '';
}

describeOnEveryDatabase('callbacks and validation', (db) => {
  const { run, store, read, writesOf, failureIn, column } = unitOf(db, { Document, Audit });
  beforeEach(() => void ([events, hooks] = [[], {}]));

  test('each runs once, at its moment, and not for an unchanged entity', async () => {
    const document = new Document();
    await run(async (em) => {
      em.persist(document);
      expect(events).toEqual(['prePersist without id']);
      await em.flush();
      await em.flush();
      document.title = 'changed';
      await em.flush();
      em.remove(document);
    });
    expect(events.slice(1)).toEqual(
      ['postPersist', 'preUpdate', 'postUpdate', 'preRemove', 'postRemove'].map((event) => `${event} with id`),
    );
  });

  test('what a callback changes before a write is part of that write', async () => {
    hooks = { prePersist: (each) => (each.stamp = 'made'), preUpdate: (each) => (each.stamp += ', changed') };
    const { id } = await store(new Document());
    expect(await writesOf(async (em) => void ((await em.get(Document, id)).title = 'x'))).toEqual(['update 1']);
    expect((await read(Document, id)).stamp).toBe('made, changed');
  });

  test('what it changes or persists afterwards, or elsewhere, is written by the same flush', async () => {
    const [document, other] = [new Document(), new Audit()];
    await run(async (em) => {
      em.persist(other);
      await em.flush();
      hooks = {
        postPersist: (each) => (each.stamp = `no. ${each.id}`),
        preUpdate: () => (other.text = 'elsewhere'),
        postUpdate: () => em.persist(make(Audit, { text: 'afterwards' })),
      };
      em.persist(document);
      await em.flush();
      expect(await db.statementsOf(() => em.flush())).toEqual([]);
    });
    expect((await read(Document, document.id)).stamp).toBe(`no. ${document.id}`);
    expect(await column('select text from audit order by id')).toEqual(['elsewhere', 'afterwards']);
  });

  test('an asynchronous one is awaited in its turn, and may query', async () => {
    const document = new Document();
    await run(async (em) => {
      const count = () => em.createQuery('select count(d) from Document d').getSingleResult();
      hooks = {
        listener: async (each) => void (await count(), (each.stamp = 'listener')),
        prePersist: (each) => (each.stamp += ', entity'),
        preUpdate: async (each) => void (await count(), await em.find(Audit, -1), (each.stamp += ', update')),
      };
      em.persist(document);
      await count();
      document.title = 'x';
    });
    expect((await read(Document, document.id)).stamp).toBe('listener, entity, update');
  });

  test('one that runs for a load of the flush itself may query too', async () => {
    const { id } = await store(new Document());
    const counts: unknown[] = [];
    await run((em) => {
      hooks = {
        postLoad: async () => counts.push(await em.createQuery('select count(a) from Audit a').getSingleResult()),
      };
      em.remove(em.getReference(Document, id));
    });
    expect([counts.length, await read(Document, id)]).toEqual([1, null]);
  });

  test('a failure in one reaches the caller, and nothing is stored', async () => {
    const failure = new Error('no');
    for (const event of ['prePersist', 'postPersist']) {
      hooks = { [event]: () => Promise.reject(failure) };
      expect(await failureIn((em) => em.persist(make(Document, { title: 'failed' })))).toBe(failure);
    }
    expect(await column("select id from document where title = 'failed'")).toEqual([]);
  });

  test('one that flushes, or never stops changing its entity, is an error', async () => {
    const flushing = await failureIn((em) => ((hooks = { postPersist: () => em.flush() }), em.persist(new Document())));
    expect(flushing.code).toBe('FLUSH_IN_CALLBACK');
    const restless = (each: Document) => (each.stamp += '.');
    hooks = { postPersist: restless, postUpdate: restless };
    expect((await failureIn((em) => em.persist(new Document()))).code).toBe('ENDLESS_CALLBACKS');
  });

  test('validation follows the callbacks, and stops the whole transaction', async () => {
    hooks = { prePersist: (each) => (each.title = each.title.slice(0, 10)) };
    const { id } = await store(make(Document, { title: 'much too long' }));
    const error = await failureIn(async (em) => {
      em.persist(make(Audit, { text: 'invalid' }));
      await em.flush();
      (await em.get(Document, id)).title = 'much too long';
    });
    expect(error).toBeInstanceOf(ConstraintViolationException);
    expect(await column("select id from audit where text = 'invalid'")).toEqual([]);
  });
});
