import {
  AssertTrue,
  Collection,
  CollectionMap,
  Column,
  Convert,
  defineEntity,
  ElementCollection,
  Embeddable,
  Embedded,
  Entity,
  Enumerated,
  EnumType,
  FetchType,
  Id,
  ManyToMany,
  ManyToOne,
  MapKey,
  Min,
  NotBlank,
  OneToMany,
  OneToOne,
  OrderBy,
  Past,
  PrePersist,
  Size,
  SoftDelete,
  Version,
  type Decimal,
  type Ref,
} from 'dormouse-orm';

enum Colour {
  RED = 'RED',
}
enum Rank {
  LOW,
}
class Money {
  cents = 0n;
}
class YesNo {
  convertToDatabaseColumn = (on: boolean) => (on ? 'Y' : 'N');
  convertToEntityAttribute = (text: string) => text === 'Y';
}

@Embeddable()
class Place {
  @Column() city!: string;
  @ManyToOne(() => Fits) owner!: Fits;
}

@Entity()
class Other {
  @Id() code!: string;
  @ManyToOne(() => Fits) fits!: Fits;
  @OneToOne(() => Fits) twin!: Fits;
  @Embedded(() => Place) place!: Place;
}

@Entity()
@SoftDelete()
export class Fits {
  @Id() @Column({ type: 'bigint' }) id!: bigint;
  @Version() @Column({ name: 'v' }) version!: number;
  @Column() optional?: string;
  @Column() union: 'a' | 'b' = 'a';
  @Column({ type: 'decimal' }) @Min(0) price: Decimal | null = null;
  @Column({ type: 'bytes' }) @Size({ max: 3 }) bytes!: Buffer;
  @Column({ type: 'json' }) json!: { a: number[] } | string;
  @Column({ type: 'json' }) anything: any;
  @Column({ type: 'timestamp' }) @SoftDelete() @Past() removedAt: Date | null = null;
  @Column({ type: Money }) money!: Money;
  @Column({ type: 'bigint' }) @Convert({ disableConversion: true }) converted!: Money;
  @Convert(YesNo, { type: 'string' }) flag = true;
  @Convert(new YesNo()) flags = new Collection<boolean>(this);
  @Enumerated(Colour) @Column({ nullable: false }) colour = Colour.RED;
  @Enumerated(Rank, EnumType.STRING) @Column({ type: 'text' }) named = Rank.LOW;
  @Enumerated(Rank) rank: Rank | null = null;
  @Column({ type: 'integer' }) private hidden = 0;

  @ManyToOne(() => Other) eager: Other | null = null;
  @ManyToOne(() => Other, { fetch: FetchType.LAZY, optional: false }) lazy!: Ref<Other>;
  @OneToOne(() => Other, { mappedBy: 'twin', fetch: FetchType.LAZY }) twin!: Ref<Other | null>;
  @OneToMany(() => Other, { mappedBy: 'fits' }) @OrderBy() @Size({ min: 1 }) others = new Collection<Other>(this);
  @OneToMany(() => Other, { mappedBy: 'place.owner', fetch: FetchType.EAGER }) placed: Other[] = [];
  @ManyToMany(() => Other) @MapKey() byCode = new CollectionMap<string, Other>(this);
  @ManyToMany(() => Other, { fetch: FetchType.EAGER }) @MapKey() eagerMap = new Map<string, Other>();
  @ElementCollection() @Column({ type: 'integer' }) @Min(1, { each: true }) numbers = new Collection<number>(this);
  @ElementCollection(() => Place, { fetch: FetchType.EAGER }) places: Place[] = [];

  @Column({ type: 'integer' })
  get exposed(): number {
    return this.hidden;
  }
  set exposed(value: number) {
    this.hidden = value;
  }

  @PrePersist() stamp() {}
  @AssertTrue() isSound() {
    return true;
  }
}

@Entity()
export class Misfits {
  // @ts-expect-error an integer column on a string
  @Column({ type: 'integer' }) a!: string;
  // @ts-expect-error the default column on a number
  @Column() b!: number;
  // @ts-expect-error a decimal is a Decimal
  @Column({ type: 'decimal' }) c: number | null = null;
  // @ts-expect-error a date is a string
  @Column({ type: 'date' }) d!: Date;
  // @ts-expect-error no such type
  @Column({ type: 'int' }) e!: number;
  // @ts-expect-error no such option
  @Column({ nulable: true }) f!: string;
  // @ts-expect-error the elements have another type
  @Column({ type: 'integer' }) g = new Collection<string>(this);
  // @ts-expect-error another enum
  @Enumerated(Colour) h: Rank = Rank.LOW;
  // @ts-expect-error the converter takes a boolean
  @Convert(YesNo) i!: string;
  // @ts-expect-error a version is no string
  @Version() j!: string;
  // @ts-expect-error another embeddable
  @Embedded(() => Place) k!: Money;
  // @ts-expect-error a lazy to-one is a Ref
  @ManyToOne(() => Other, { fetch: FetchType.LAZY }) l: Other | null = null;
  // @ts-expect-error an eager to-one is no Ref
  @ManyToOne(() => Other) m: Ref<Other> | null = null;
  // @ts-expect-error another target
  @ManyToOne(() => Other, { fetch: FetchType.LAZY }) n: Ref<Fits> | null = null;
  // @ts-expect-error a to-one is no collection
  @OneToOne(() => Other) o: Other[] = [];
  // @ts-expect-error a lazy collection is no array
  @ManyToMany(() => Other) p: Other[] = [];
  // @ts-expect-error an eager collection is no Collection
  @ManyToMany(() => Other, { fetch: FetchType.EAGER }) q = new Collection<Other>(this);
  // @ts-expect-error other elements
  @OneToMany(() => Other) r = new Collection<Fits>(this);
  // @ts-expect-error a misspelt mappedBy
  @OneToMany(() => Other, { mappedBy: 'fist' }) s = new Collection<Other>(this);
  // @ts-expect-error mappedBy names a basic attribute
  @OneToMany(() => Other, { mappedBy: 'code' }) t = new Collection<Other>(this);
  // @ts-expect-error a collection has no keys
  @MapKey() u = new Collection<Other>(this);
  // @ts-expect-error lazy elements are no array
  @ElementCollection() v: string[] = [];
  // @ts-expect-error a number has no size
  @Size({ max: 1 }) w!: number;
  // @ts-expect-error a number is never blank
  @NotBlank() x!: number;
  // @ts-expect-error a callback is a method
  @PrePersist() y!: string;
  // @ts-expect-error a field is no entity
  @Entity() z!: string;
}

defineEntity(Money, { table: { name: 'money' }, attributes: { cents: { id: true, column: { type: 'bigint' } } } });
// @ts-expect-error no such decorator
defineEntity(Money, { attributes: { cents: { colum: true } } });
