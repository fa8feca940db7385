/** The other side of a two-way association, on the element's class. */
export interface Opposite {
  /** The embeddables that lead from the element to `field`, the outermost first. */
  readonly within: readonly { readonly field: string; create(): object }[];
  readonly field: string;
  readonly holder: 'ref' | 'entity' | 'collection' | 'array' | 'map';
}

export interface DeclaredCollection {
  /** Whether it holds entities, not values. */
  readonly entities: boolean;
  /** Whether an element may occur twice: values, and a one-way many-to-many with an order column. */
  readonly duplicates: boolean;
  readonly opposite?: Opposite | undefined;
}

/** What the holders need to know of the mappings. They work before any factory exists, so it comes from the classes. */
export interface Declarations {
  /** The fields that may hold a collection. A mapped one may be a getter, which `Object.keys` would miss. */
  pluralFieldsOf(owner: object): readonly string[];
  collectionOf(owner: object, field: string): DeclaredCollection | undefined;
  isEntity(value: object): boolean;
  /** The id that an entity has now, as the application sees it. */
  idOf(entity: object): unknown;
}

export const declarations: Declarations = {
  pluralFieldsOf: Object.keys,
  collectionOf: () => undefined,
  isEntity: () => false,
  idOf: () => undefined,
};

/** The mapping stage depends on this one, so it hands its knowledge down. */
export function provideDeclarations(provided: Declarations): void {
  Object.assign(declarations, provided);
}
