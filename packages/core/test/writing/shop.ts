import {
  CascadeType,
  Collection,
  Column,
  Convert,
  Embeddable,
  Embedded,
  Entity,
  GeneratedValue,
  Id,
  JoinColumn,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  Version,
  type Decimal,
  type Ref,
} from 'dormouse-orm';
import { lazy } from './support';

/** Like encryption, it never gives the same text twice. */
const salted = {
  convertToDatabaseColumn: (text: string) => `${Math.random().toString(36).slice(2)}:${text}`,
  convertToEntityAttribute: (stored: string) => stored.slice(stored.indexOf(':') + 1),
};

@Embeddable()
export class Address {
  @Column() street: string | null = null;
  @Column() city: string | null = null;
}

@Entity()
export class Profile {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ unique: true }) handle: string | null = null;
}

@Entity()
export class Label {
  @Id() @Column() name!: string;
  @Column() colour: string | null = null;
}

@Entity()
export class Customer {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column() name: string | null = null;
  @Column({ unique: true }) email: string | null = null;
  @Column({ type: 'json' }) settings: any = null;
  @Column({ type: 'timestamp' }) seen: Date | null = null;
  @Column({ type: 'bytes' }) photo: Buffer | null = null;
  @Convert(salted) secret: string | null = null;
  @Column({ type: 'integer', default: 7 }) credit!: number;
  @Embedded(() => Address) address: Address | null = null;
  @OneToOne(() => Profile, { ...lazy, cascade: CascadeType.ALL, orphanRemoval: true }) profile: Ref<Profile> | null =
    null;
  @OneToMany(() => Purchase, { mappedBy: 'customer', cascade: CascadeType.ALL, orphanRemoval: true })
  purchases = new Collection<Purchase>(this);
  @OneToMany(() => Review, { mappedBy: 'customer' }) reviews = new Collection<Review>(this);
  @ManyToMany(() => Label) labels = new Collection<Label>(this);
}

@Entity()
export class Purchase {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column() title: string | null = null;
  @Column({ type: 'decimal', precision: 10, scale: 2 }) total: Decimal | null = null;
  @ManyToOne(() => Customer, lazy) @JoinColumn({ nullable: false }) customer: Ref<Customer> | null = null;
  @OneToMany(() => Line, { mappedBy: 'purchase', cascade: CascadeType.ALL, orphanRemoval: true })
  lines = new Collection<Line>(this);
}

@Entity()
export class Line {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'integer' }) amount = 1;
  @ManyToOne(() => Purchase, lazy) purchase: Ref<Purchase> | null = null;
  @ManyToOne(() => Label) label: Label | null = null;
}

@Entity()
export class Review {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Customer, lazy) customer: Ref<Customer> | null = null;
}

export const shop = { Customer, Profile, Label, Purchase, Line, Review };

/** A customer with purchases of these titles, each with two lines. */
export function customerWith(...titles: string[]): Customer {
  const customer = new Customer();
  for (const title of titles) {
    const purchase = Object.assign(new Purchase(), { title });
    purchase.lines.add(new Line(), new Line());
    customer.purchases.add(purchase);
  }
  return customer;
}
