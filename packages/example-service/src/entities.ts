import { Exclude, Transform } from 'class-transformer';
import { Column, Decimal, DecimalMin, Digits, Email, Entity, FetchType, GeneratedValue } from 'dormouse-orm';
import { Id, ManyToOne, NotBlank, NotNull, Size, Version, type Ref } from 'dormouse-orm';

@Entity()
export class Account {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;

  @NotBlank()
  @Size({ max: 100 })
  @Column({ length: 100, nullable: false })
  owner!: string;

  @NotNull()
  @Email()
  @Size({ max: 255 })
  @Column({ nullable: false, unique: true })
  email!: string;

  @NotNull()
  @DecimalMin('0')
  @Digits({ integer: 12, fraction: 2 })
  @Column({ type: 'decimal', precision: 14, scale: 2, nullable: false })
  balance: Decimal = new Decimal(0);

  /** For the bank's eyes only: no response shows it, and no request can set it. */
  @Exclude() @Column({ type: 'integer', nullable: false }) riskScore: number = 0;
}

/** A loaded `Ref` would be written as the whole account, balance and all. */
const AsId = (): PropertyDecorator => Transform(({ value }) => value.id, { toPlainOnly: true });

@Entity()
export class Transfer {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;

  @AsId()
  @NotNull()
  @ManyToOne(() => Account, { fetch: FetchType.LAZY, optional: false })
  from!: Ref<Account>;

  @AsId()
  @NotNull()
  @ManyToOne(() => Account, { fetch: FetchType.LAZY, optional: false })
  to!: Ref<Account>;

  @NotNull()
  @DecimalMin('0.01')
  @Digits({ integer: 12, fraction: 2 })
  @Column({ type: 'decimal', precision: 14, scale: 2, nullable: false })
  amount!: Decimal;

  @Column({ type: 'timestamp', nullable: false }) madeAt: Date = new Date();
}

export const entities = { Account, Transfer };

/** An `EntityManager<Bank>` has its JPQL checked by the compiler. */
export type Bank = { entities: typeof entities };
