// A second model, with the mappings that the corpus lacks.
import {
  Collection,
  CollectionMap,
  Column,
  Convert,
  Decimal,
  ElementCollection,
  Embeddable,
  Embedded,
  Entity,
  Enumerated,
  EnumType,
  FetchType,
  Filter,
  GeneratedValue,
  GenerationType,
  Id,
  Inheritance,
  InheritanceType,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  MapKey,
  MapKeyClass,
  OneToMany,
  OrderBy,
  OrderColumn,
  ref,
  type Ref,
  SecondaryTable,
  SoftDelete,
  Version,
} from 'dormouse-orm';

const lazy = { fetch: FetchType.LAZY } as const;

export const yesNo = {
  calls: 0,
  convertToDatabaseColumn: (on: boolean) => (yesNo.calls++, on ? 'Y' : 'N'),
  convertToEntityAttribute: (text: string) => text === 'Y',
};

/** Not among the factory's `enums`. */
export enum Diet {
  PLANTS = 'plants',
  MEAT = 'meat',
}

@Embeddable()
export class Spot {
  @Column({ type: 'integer' }) x: number | null = null;
  @Column({ type: 'integer' }) y: number | null = null;
}

@Entity()
@Filter({ name: 'site', condition: 'this.site = :site' })
@SecondaryTable({ name: 'pen_notes' })
export class Pen {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column({ unique: true }) code!: string;
  @Column() site!: string;
  @Convert(yesNo, { type: 'string', length: 1 }) heated = false;
  @Column({ table: 'pen_notes' }) note: string | null = null;
  @Embedded(() => Spot) gate: Spot | null = null;
  @OneToMany(() => Animal, { mappedBy: 'pen' }) @OrderBy('name DESC') animals = new Collection<Animal>(this);
  @ElementCollection() tags = new Collection<string>(this);
  @ElementCollection(() => Spot) @OrderColumn() corners = new Collection<Spot>(this);
}

@Entity({ abstract: true })
@Inheritance({ strategy: InheritanceType.JOINED })
export abstract class Animal {
  @Id() @GeneratedValue() id!: number;
  @Version() version!: number;
  @Column() name!: string;
  @Enumerated(Diet, EnumType.STRING) diet = Diet.PLANTS;
  @ManyToOne(() => Pen, lazy) pen: Ref<Pen> | null = null;
  @ManyToOne(() => Animal, lazy) mother: Ref<Animal> | null = null;
}

@Entity()
export class Bird extends Animal {
  @Column({ type: 'double' }) span: number | null = null;
}

@Entity()
@Filter({ name: 'talking', condition: 'this.words > 0' })
export class Parrot extends Bird {
  @Column({ type: 'integer' }) words = 0;
  @ElementCollection() phrases = new Collection<string>(this);
}

@Entity()
export class Cat extends Animal {
  @Column({ type: 'integer' }) lives = 9;
}

@Entity()
@SoftDelete()
export class Keeper {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() name!: string;
  @ManyToOne(() => Pen, lazy) @JoinColumn({ name: 'pen_code', referencedColumnName: 'code' }) home: Ref<Pen> | null =
    null;
  @ManyToOne(() => Animal, lazy) @JoinTable({ name: 'keeper_favourite' }) favourite: Ref<Animal> | null = null;
  @ManyToMany(() => Pen) @MapKey({ name: 'code' }) pens = new CollectionMap<string, Pen>(this);
  @ElementCollection() @MapKeyClass(() => Pen) @Column({ type: 'integer' }) hours = new CollectionMap<Pen, number>(
    this,
  );
}

@Entity({ abstract: true })
@Inheritance({ strategy: InheritanceType.TABLE_PER_CLASS })
export abstract class Ticket {
  @Id() @GeneratedValue({ strategy: GenerationType.SEQUENCE }) id!: number;
  @Column({ type: 'decimal', precision: 8, scale: 2 }) price!: Decimal;
  @ManyToOne(() => Keeper, lazy) seller: Ref<Keeper> | null = null;
}

@Entity()
export class DayTicket extends Ticket {
  @Column({ type: 'date' }) day!: string;
}

@Entity()
export class GroupTicket extends Ticket {
  @Column({ type: 'integer' }) heads!: number;
}

@Entity()
export class SeasonTicket extends Ticket {
  @Column({ type: 'boolean' }) renewed = false;
}

@Entity()
export class Shift {
  @Id() @ManyToOne(() => Keeper, lazy) keeper!: Ref<Keeper>;
  @Id() @Column({ type: 'date' }) day!: string;
  @Column({ type: 'time' }) starts!: string;
}

@Entity()
export class Sample {
  @Id() @GeneratedValue() @Column({ type: 'uuid' }) id!: string;
  @Column({ type: 'bigint' }) serial: bigint | null = null;
  @Column({ type: 'bytes' }) digest: Buffer | null = null;
  @Column({ type: 'json' }) details: unknown = null;
  @Column({ type: 'text' }) label: string | null = null;
  @Column({ type: 'timestamp', storedAs: 'epoch-millis' }) takenAt: Date | null = null;
  @Column({ type: 'timestamp', storedAs: 'timestamptz' }) checkedAt: Date | null = null;
}

export const entities = {
  Pen,
  Animal,
  Bird,
  Parrot,
  Cat,
  Keeper,
  Ticket,
  DayTicket,
  GroupTicket,
  SeasonTicket,
  Shift,
  Sample,
};

export const uuids = ['00000000-0000-4000-8000-00000000000a', 'ffffffff-0000-4000-8000-00000000000b'];
export const BIG = 2n ** 53n + 1n;

const make = <T extends object>(Class: new () => T, fields: Partial<T>): T => Object.assign(new Class(), fields);

export async function populate(em: any) {
  const north = make(Pen, {
    id: 1,
    code: 'N',
    site: 'town',
    heated: true,
    note: 'damp',
    gate: make(Spot, { x: 1, y: 2 }),
  });
  const south = make(Pen, { id: 2, code: 'S', site: 'farm' });
  const empty = make(Pen, { id: 3, code: 'E', site: 'town' });
  for (const tag of ['wet', 'wet', 'big']) north.tags.add(tag);
  for (const x of [5, 3]) north.corners.add(make(Spot, { x, y: 0 }));
  const tom = make(Cat, { name: 'Tom', diet: Diet.MEAT, pen: ref(north), lives: 7 });
  const animals = [
    tom,
    make(Cat, { name: 'Kit', diet: Diet.MEAT, pen: ref(south), mother: ref(tom) }),
    make(Bird, { name: 'Emu', pen: ref(north), span: 0.5 }),
    make(Parrot, { name: 'Polly', pen: ref(north), span: 0.25, words: 12 }),
    make(Parrot, { name: 'Mute' }),
  ];
  (animals[3] as Parrot).phrases.add('hello');
  const ann = make(Keeper, { id: 1, name: 'Ann', home: ref(north), favourite: ref(tom) });
  const bob = make(Keeper, { id: 2, name: 'Bob' });
  ann.pens.put('N', north);
  ann.pens.put('S', south);
  ann.hours.put(south, 4);
  const others = [
    make(DayTicket, { price: new Decimal('10.10'), day: '2024-05-01', seller: ref(ann) }),
    make(GroupTicket, { price: new Decimal('50'), heads: 6, seller: ref(bob) }),
    make(SeasonTicket, { price: new Decimal('99.99'), renewed: true }),
    make(Shift, { keeper: ref(ann), day: '2024-05-01', starts: '08:00:00' }),
    make(Shift, { keeper: ref(ann), day: '2024-05-02', starts: '13:30:00' }),
    make(Shift, { keeper: ref(bob), day: '2024-05-01', starts: '08:00:00' }),
    ...uuids.map((id, at) =>
      make(Sample, {
        id,
        serial: BIG + BigInt(at),
        digest: Buffer.from([at, 255]),
        details: { at },
        label: at ? 'two' : null,
        takenAt: new Date(`2024-0${at + 1}-01T12:00:00.250Z`),
        checkedAt: new Date('2024-01-15T23:30:00Z'),
      }),
    ),
  ];
  for (const each of [north, south, empty, ...animals, ann, bob, ...others]) em.persist(each);
}
