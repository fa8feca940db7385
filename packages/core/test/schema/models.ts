import { defineEntity } from 'dormouse-orm';
import type { TestDatabase } from '../support/databases';

export const id = { id: true, column: { type: 'integer' } };

/** Entities from plain mappings, in which a `target` is the name of another entity. */
export function entitiesOf(mappings: Record<string, any>) {
  const classes = Object.fromEntries(Object.keys(mappings).map((name) => [name, { [name]: class {} }[name]]));
  const resolve = (attribute: any) =>
    Object.fromEntries(
      Object.entries<any>(attribute).map(([key, value]) => [
        key,
        value?.target ? { ...value, target: () => classes[value.target] } : value,
      ]),
    );
  for (const [name, { attributes, ...rest }] of Object.entries(mappings)) {
    const resolved = Object.entries(attributes).map(([key, attribute]) => [key, resolve(attribute)]);
    defineEntity(classes[name], { ...rest, attributes: Object.fromEntries(resolved) });
  }
  return classes;
}

/** The schema manager of a factory that has left the database as it is. */
export async function managerOf(db: TestDatabase, mappings: Record<string, any>) {
  return (await db.open({ entities: entitiesOf(mappings), schema: 'none' })).getSchemaManager();
}

/** Runs statements as a user would run those of `diff`: in order, on one connection. */
export async function runScript(db: TestDatabase, statements: string[]) {
  const { client } = db.knex;
  const connection = await client.acquireConnection();
  try {
    for (const sql of statements) await db.knex.raw(sql).options({ text: sql }).connection(connection);
  } finally {
    await client.releaseConnection(connection);
  }
}

/** Brings the database to these mappings, and checks that nothing is left to do. */
export async function migrateTo(db: TestDatabase, mappings: Record<string, any>, options?: object) {
  const manager = await managerOf(db, mappings);
  const statements = await manager.diff(options);
  await runScript(db, statements);
  expect(await manager.diff()).toEqual([]);
  await manager.validate();
  return statements as string[];
}
