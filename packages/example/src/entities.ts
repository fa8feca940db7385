import {
  CascadeType,
  Collection,
  Column,
  Entity,
  FetchType,
  GeneratedValue,
  Id,
  ManyToOne,
  OneToMany,
  Table,
  Version,
} from 'dormouse-orm';
import type { Decimal, Ref } from 'dormouse-orm';

// The example drops and creates its tables, so their names must not be those of anyone's data.
@Entity()
@Table({ name: 'dormouse_example_author' })
export class Author {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ nullable: false }) name!: string;
  @OneToMany(() => Book, { mappedBy: 'author', cascade: [CascadeType.PERSIST] }) books = new Collection<Book>(this);
}

@Entity()
@Table({ name: 'dormouse_example_book' })
export class Book {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column({ nullable: false }) title!: string;
  @Column({ type: 'decimal', precision: 8, scale: 2, nullable: false }) price!: Decimal;
  @ManyToOne(() => Author, { fetch: FetchType.LAZY, optional: false }) author!: Ref<Author>;
}
