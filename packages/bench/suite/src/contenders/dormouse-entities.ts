import {
  CascadeType,
  Collection,
  Column,
  Convert,
  Entity,
  FetchType,
  GeneratedValue,
  Id,
  ManyToOne,
  OneToMany,
  Version,
  type Decimal,
  type Ref,
} from 'dormouse-orm';
import { target } from '../child-side.js';

const epochMilliseconds = {
  convertToDatabaseColumn: (date: Date): number => date.getTime(),
  convertToEntityAttribute: (ms: number): Date => new Date(ms),
};

/** The SQLite table holds epoch milliseconds, the one form that all the contenders can read. */
function Instant(
  value: undefined,
  context: ClassFieldDecoratorContext<Book, Date> & { static: false; private: false },
): void {
  if (target.db !== 'sqlite') return Column({ type: 'timestamp', nullable: false })(value, context);
  Column({ type: 'double', nullable: false })(value, context as never);
  Convert(epochMilliseconds)(value, context);
}

@Entity()
export class Author {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'string', nullable: false }) name!: string;
  @Column({ type: 'string', nullable: false }) email!: string;
  @Column({ type: 'date', nullable: false }) born!: string;
  @Column({ type: 'boolean', nullable: false }) active!: boolean;
  @OneToMany(() => Book, { mappedBy: 'author', cascade: [CascadeType.PERSIST] }) books = new Collection<Book>(this);
}

@Entity()
export class Book {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'string', nullable: false }) title!: string;
  @Column({ type: 'decimal', precision: 10, scale: 2, nullable: false }) price!: Decimal;
  @Column({ type: 'integer', nullable: false }) pages!: number;
  @Instant publishedAt!: Date;
  @Version() @Column({ type: 'integer' }) version!: number;
  @ManyToOne(() => Author, { fetch: FetchType.LAZY, optional: false }) author!: Ref<Author>;
}
