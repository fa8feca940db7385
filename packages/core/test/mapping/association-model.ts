import {
  Collection,
  CollectionMap,
  defineEmbeddable,
  defineEntity,
  defineMappedSuperclass,
  FetchType,
  InheritanceType,
  type AttributeMapping,
} from 'dormouse-orm';

/** What the associations of a model refer to. */
export const keyShapes = ['simple', 'composite', 'natural', 'joined', 'tablePerClass', 'singleTable'] as const;
export type KeyShape = (typeof keyShapes)[number];

/** The attributes of `Owner`, by what they hold. Each is one way of mapping an association or a collection. */
export const toOnes = ['manyToOne', 'oneToOne', 'manyToOneTable', 'oneToOneTable'];
export const sets = ['oneToManyColumn', 'oneToManyTable', 'manyToMany', 'children'];
export const lists = ['listColumn', 'listTable', 'listMany', 'listChildren'];
export const maps = ['mapColumn', 'mapTable', 'mapMany', 'mapChildren'];

/** The attributes of `Target` that lead back, with the attributes of `Owner` that they mirror. */
export const inverses = {
  manyToOne: 'users',
  oneToOne: 'user',
  manyToOneTable: 'tableUsers',
  oneToOneTable: 'tableUser',
  manyToMany: 'fans',
};
export const parents = { children: 'parent', listChildren: 'listParent', mapChildren: 'mapParent' };

/** Every kind of association between two entities. The tables are the same whichever the fetch type. */
export function associationModel(shape: KeyShape, fetch: FetchType) {
  const lazy = fetch === FetchType.LAZY;
  const many = (owner: object) => (lazy ? new Collection<any>(owner) : []);
  const keyed = (owner: object) => (lazy ? new CollectionMap<any, any>(owner) : new Map());
  const table = (name: string) => ({ name: `${shape.toLowerCase()}_${name}` });

  class Key {}
  defineEmbeddable(Key, { attributes: { region: { column: { length: 8 } }, no: { column: { type: 'bigint' } } } });
  const idOf = (no: number) =>
    shape === 'composite' ? Object.assign(new Key(), { region: 'eu', no: BigInt(no) }) : no;
  const id: AttributeMapping =
    shape === 'composite' ? { embeddedId: () => Key } : { id: true, column: { type: 'integer' } };
  const strategy = {
    joined: InheritanceType.JOINED,
    tablePerClass: InheritanceType.TABLE_PER_CLASS,
    singleTable: InheritanceType.SINGLE_TABLE,
  }[shape as string];

  /** In a hierarchy, the class that has the associations stands between two others. */
  function classesFor(name: string, fill: (instance: any) => void, attributes: Record<string, AttributeMapping>) {
    class Top {
      [field: string]: any;
    }
    class Middle extends Top {
      constructor() {
        super();
        fill(this);
      }
    }
    class Bottom extends Middle {}
    const common = { id, name: { column: { length: 20 } } };
    if (!strategy) {
      defineMappedSuperclass(Top, { attributes: common });
      defineEntity(Middle, { table: table(name), attributes });
      return { Middle, Bottom: Middle, listed: { [name]: Middle } };
    }
    const own = (suffix: string) => (shape === 'singleTable' ? undefined : table(name + suffix));
    defineEntity(Top, { table: table(`${name}Top`), inheritance: { strategy }, attributes: common });
    const primaryKeyJoinColumn = shape === 'joined' ? { name: 'top_id' } : undefined;
    defineEntity(Middle, { table: own(''), primaryKeyJoinColumn, attributes });
    defineEntity(Bottom, { table: own('Bottom'), attributes: { extra: { column: { length: 20 } } } });
    return { Middle, Bottom, listed: { [`${name}Top`]: Top, [name]: Middle, [`${name}Bottom`]: Bottom } };
  }

  const column = shape === 'natural' ? { referencedColumnName: 'name' } : {};
  const joinTable = (name: string) => ({ ...table(name), joinColumns: column, inverseJoinColumns: column });
  const toTarget = { target: (): any => target.Middle, fetch };
  const toOwner = { target: (): any => owner.Middle, fetch };
  const mapKeyColumn = { length: 20 };

  class Line {
    [field: string]: any;
  }
  defineEmbeddable(Line, {
    attributes: { quantity: { column: { type: 'integer' } }, item: { manyToOne: toTarget, joinColumn: column } },
  });
  class Cell {
    [field: string]: any;
  }
  defineEmbeddable(Cell, { attributes: { x: { column: { type: 'integer' } }, y: { column: { type: 'integer' } } } });
  const elements = (name: string, target?: () => any) => ({
    elementCollection: { fetch, target },
    collectionTable: { ...table(name), joinColumns: column },
  });

  const owner = classesFor(
    'Owner',
    (instance) => {
      for (const name of toOnes) instance[name] = null;
      for (const name of [...sets, ...lists, 'tags', 'steps', 'lines']) instance[name] = many(instance);
      for (const name of [...maps, 'byName', 'scores', 'grid']) instance[name] = keyed(instance);
    },
    {
      manyToOne: { manyToOne: toTarget, joinColumn: column },
      oneToOne: { oneToOne: toTarget, joinColumn: column },
      manyToOneTable: { manyToOne: toTarget, joinTable: joinTable('mto') },
      oneToOneTable: { oneToOne: toTarget, joinTable: joinTable('oto') },
      oneToManyColumn: { oneToMany: toTarget, joinColumn: column },
      oneToManyTable: { oneToMany: toTarget, joinTable: joinTable('otm') },
      manyToMany: { manyToMany: toTarget, joinTable: joinTable('mtm') },
      children: { oneToMany: { ...toTarget, mappedBy: 'parent' }, orderBy: 'name DESC' },
      listColumn: { oneToMany: toTarget, joinColumn: column, orderColumn: true },
      listTable: { oneToMany: toTarget, joinTable: joinTable('otl'), orderColumn: true },
      listMany: { manyToMany: toTarget, joinTable: joinTable('mtl'), orderColumn: true },
      listChildren: { oneToMany: { ...toTarget, mappedBy: 'listParent' }, orderColumn: true },
      mapColumn: { oneToMany: toTarget, joinColumn: column, mapKeyColumn },
      mapTable: { oneToMany: toTarget, joinTable: joinTable('otk'), mapKeyColumn },
      mapMany: { manyToMany: toTarget, joinTable: joinTable('mtk'), mapKeyColumn },
      mapChildren: { oneToMany: { ...toTarget, mappedBy: 'mapParent' }, mapKeyColumn },
      byName: { manyToMany: toTarget, joinTable: joinTable('mtn'), mapKey: { name: 'name' } },
      tags: { ...elements('tags'), orderBy: 'DESC' },
      steps: { ...elements('steps'), orderColumn: true },
      lines: { ...elements('lines', () => Line), orderBy: 'quantity' },
      scores: { ...elements('scores'), mapKeyClass: toTarget.target, column: { type: 'integer' } },
      grid: { ...elements('grid', () => Line), mapKeyClass: () => Cell },
    },
  );
  const target = classesFor(
    'Target',
    (instance) => {
      for (const name of Object.values(parents)) instance[name] = null;
      for (const name of ['users', 'tableUsers', 'fans']) instance[name] = many(instance);
    },
    {
      users: { oneToMany: { ...toOwner, mappedBy: 'manyToOne' } },
      user: { oneToOne: { ...toOwner, mappedBy: 'oneToOne' } },
      tableUsers: { oneToMany: { ...toOwner, mappedBy: 'manyToOneTable' } },
      tableUser: { oneToOne: { ...toOwner, mappedBy: 'oneToOneTable' } },
      fans: { manyToMany: { ...toOwner, mappedBy: 'manyToMany' } },
      parent: { manyToOne: toOwner, joinColumn: column },
      listParent: { manyToOne: toOwner, joinColumn: column },
      mapParent: { manyToOne: toOwner, joinColumn: column },
    },
  );
  return { entities: { ...owner.listed, ...target.listed }, owner, target, Line, Cell, idOf, lazy };
}
