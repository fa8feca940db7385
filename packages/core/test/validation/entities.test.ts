import { inspect } from 'node:util';
import { IsEmail, MinLength, validate } from 'class-validator';
import { z } from 'zod';
import {
  classValidator,
  Collection,
  CollectionMap,
  Column,
  ConstraintViolationException,
  createEntityManagerFactory,
  Default,
  defineEntity,
  ElementCollection,
  Embeddable,
  Embedded,
  Entity,
  FetchType,
  GeneratedValue,
  Id,
  legacy,
  ManyToOne,
  MapKeyColumn,
  Min,
  NotBlank,
  NotNull,
  Null,
  Pattern,
  PrePersist,
  Size,
  Valid,
  ValidateWith,
  Version,
  type Ref,
} from 'dormouse-orm';
import { edit, make, rows, store } from '../mapping/support';
import { describeOnEveryDatabase, failureOf } from '../support/databases';

@Embeddable()
class Address {
  @Column() @Pattern(/\d{4}/) zip = '1000';
}

@Entity()
class Member {
  @Id() @GeneratedValue() @NotNull() id!: number;
  @Version() @NotNull() version!: number;
  @Column() @NotNull() @Size({ min: 2, max: 5 }) name: string | null = 'Ada';
  @Column() @NotNull() slug!: string;
  @Column({ default: 'new' }) @NotNull() state?: string | null;
  @Column() @Null({ groups: ['leaving'] }) debt: string | null = null;
  @Embedded(() => Address) @Valid() home: Address | null = null;
  @ManyToOne(() => Member, { fetch: FetchType.LAZY }) @Valid() sponsor: Ref<Member> | null = null;
  @ElementCollection() @Size({ max: 2 }) @NotBlank({ each: true }) tags = new Collection<string>(this);
  @ElementCollection(() => Address) @MapKeyColumn() @Valid() others = new CollectionMap<string, Address>(this);

  @PrePersist() fillSlug() {
    this.slug = 'slug';
  }
}

@Entity()
@ValidateWith(
  z
    .object({ id: z.number(), low: z.number(), high: z.number() })
    .partial({ id: true })
    .refine(async (it) => it.low <= it.high, { path: ['high'], message: 'is too low' }),
)
class Plugged {
  @Id() @GeneratedValue() id!: number;
  @Column({ type: 'integer' }) @Min(0) low = 0;
  @Column({ type: 'integer' }) high = 0;
  @Column() @legacy(IsEmail(), MinLength(20, { groups: ['strict'] })) email = 'a@example.org';
  @Column({ type: 'json' }) @ValidateWith(z.object({ sizes: z.array(z.number()) })) settings: unknown = { sizes: [] };
}

const pathsOf = (error: ConstraintViolationException) => error.violations.map(({ propertyPath }) => propertyPath);

describeOnEveryDatabase('validation', (db) => {
  const entities = { Member, Plugged };
  const count = async () => (await rows(emf, 'SELECT COUNT(m) FROM Member m'))[0];
  const ada = new Member();
  let emf: any;
  const openWith = (validation: unknown) => db.open({ entities, schema: 'none', validation });

  beforeAll(async () => {
    emf = await db.open({ entities });
    await store(emf, ada);
  });

  test('passes an entity that callbacks, generators and defaults complete', () => {
    expect(ada).toMatchObject({ id: 1, slug: 'slug', state: 'new' });
  });

  test('stops an insert, with every violation of every entity, and nothing of the transaction is stored', async () => {
    const bad = make(Member, { name: 'Secret', state: null, home: make(Address, { zip: 'x' }) });
    bad.tags.add('a', ' ', 'c');
    bad.others.put('hideout', make(Address, { zip: 'y' }));
    const error = await failureOf(
      emf.runInTransaction(async (em: any) => {
        em.persist(new Member());
        await em.flush();
        em.persist(bad);
        em.persist(make(Member, { name: null }));
      }),
    );
    expect(error).toBeInstanceOf(ConstraintViolationException);
    expect(pathsOf(error)).toEqual(['name', 'state', 'tags', 'tags[1]', 'home.zip', 'others[hideout].zip', 'name']);
    expect(error.violations[4]).toMatchObject({
      constraint: 'Pattern',
      invalidValue: 'x',
      rootBean: bad,
      leafBean: bad.home,
    });
    expect(error.message).toContain('Member.name size must be between 2 and 5');
    expect(inspect(error, { depth: null }) + JSON.stringify(error)).not.toMatch(/Secret|hideout/);
    expect(await count()).toBe(1);
  });

  test('stops an update, also one that changes only a collection', async () => {
    expect(pathsOf(await failureOf(edit(emf, Member, 1, (member) => (member.name = 'A'))))).toEqual(['name']);
    expect((await failureOf(edit(emf, Member, 1, (member) => member.tags.add('')))).code).toBe('CONSTRAINT_VIOLATION');
    expect(await rows(emf, 'SELECT m.name, SIZE(m.tags) FROM Member m')).toEqual([['Ada', 0]]);
  });

  test('loads nothing, and leaves unchanged entities alone', async () => {
    await db.sql(`update "member" set "name" = 'A'`);
    const statements = await db.statementsOf(() =>
      edit(emf, Member, 1, (_, em) => em.persist(make(Member, { sponsor: em.getReference(Member, 1) }))),
    );
    expect(statements.filter((sql) => /member_tags|member_others/.test(sql))).toEqual([]);
    expect(await count()).toBe(2);
  });

  test('checks the groups that the factory names for each event', async () => {
    const [id] = await rows(emf, 'SELECT MAX(m.id) FROM Member m');
    const strict = await openWith({ groups: { remove: ['leaving'], update: [] } });
    await edit(strict, Member, id, (member) => Object.assign(member, { name: '', debt: 'much' }));
    expect(pathsOf(await failureOf(edit(strict, Member, id, (member, em) => em.remove(member))))).toEqual(['debt']);
    await edit(emf, Member, id, (member, em) => em.remove(member));
    expect(await count()).toBe(1);
  });

  test('can be switched off', async () => {
    await store(await openWith(false), make(Member, { name: null }));
    expect(await count()).toBe(2);
  });

  test('takes Standard Schemas and class-validator, and reports all together', async () => {
    const plugged = await openWith({ validators: [classValidator(validate)] });
    await store(plugged, new Plugged(), new Member());
    const error = await failureOf(
      store(plugged, make(Plugged, { low: -1, high: -2, email: 'a', settings: { sizes: [1, 'x'] } })),
    );
    expect(error.violations.map(({ propertyPath, constraint }: any) => `${propertyPath} ${constraint}`)).toEqual([
      'low Min',
      'settings.sizes[1] zod',
      'high zod',
      'email isEmail',
    ]);
    const strict = await openWith({ validators: [classValidator(validate)], groups: { persist: [Default, 'strict'] } });
    expect((await failureOf(store(strict, new Plugged()))).violations).toMatchObject([{ constraint: 'minLength' }]);
  });
});

test.each<[string, any, any?]>([
  ['@Size on Bean.x: max must be a whole number of at least 3', Size({ min: 3, max: 2 })],
  ['@NotNull on Bean.x has no option "group"', NotNull({ group: [] } as any)],
  ['@Pattern on Bean.x: regexp must be a regular expression', Pattern('(')],
  ['@Min on Bean.x: value must be a number', Min('few')],
  ['@ValidateWith on Bean.x: the argument must be a Standard Schema', ValidateWith({} as any)],
  ['@Size cannot judge what Bean.x holds', Size({ max: 1 })],
  ['@Min cannot judge what Bean.x holds', Min(1, { each: true })],
  ['no option "validation.group"', NotNull(), { group: {} }],
])('start-up refuses: %s', async (message, constraint, validation = undefined) => {
  const Bean = defineEntity(class Bean {}, {
    attributes: { x: { id: true, column: { type: 'integer' }, decorators: [constraint] } },
  });
  const error = await failureOf(createEntityManagerFactory({ url: 'sqlite::memory:', entities: { Bean }, validation }));
  expect([error.name, error.message]).toEqual(['MappingException', expect.stringContaining(message)]);
});
