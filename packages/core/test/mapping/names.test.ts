import {
  Collection,
  CollectionMap,
  Column,
  ElementCollection,
  Embeddable,
  Embedded,
  Entity,
  GeneratedValue,
  GenerationType,
  Id,
  Inheritance,
  InheritanceType,
  JoinColumn,
  ManyToMany,
  ManyToOne,
  MapKeyColumn,
  OneToMany,
  OneToOne,
  OrderColumn,
  Table,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';

@Embeddable()
class Spot {
  @Column() shelfNo!: string;
}

@Entity()
class SalesRep {
  @Id() @GeneratedValue({ strategy: GenerationType.TABLE }) repNo!: number;
  @ManyToMany(() => SKUGroup, { mappedBy: 'salesReps' }) soldGroups = new Collection<SKUGroup>(this);
}

@Entity()
@Inheritance({ strategy: InheritanceType.JOINED })
@Table({ indexes: { columnList: 'line2_text, html_url' }, check: { constraint: 'id > 0' } })
class SKUGroup {
  @Id() @GeneratedValue({ strategy: GenerationType.SEQUENCE }) id!: number;
  @Column({ unique: true }) htmlURL!: string;
  @Column() line2Text!: string;
  @Column() aNameThatIsSoVeryLongThatPostgreSQLWouldCutItWithoutAWordOfWarning!: string;
  @Embedded(() => Spot) homeSpot!: Spot;
  @ManyToOne(() => SalesRep) leadRep!: SalesRep;
  @ManyToMany(() => SalesRep) salesReps = new Collection<SalesRep>(this);
  @OneToMany(() => Part) @OrderColumn() spareParts = new Collection<Part>(this);
  @OneToMany(() => Part) @JoinColumn() mainParts = new Collection<Part>(this);
  @ElementCollection() @MapKeyColumn() localNames = new CollectionMap<string, string>(this);
  @ElementCollection(() => Spot) otherSpots = new Collection<Spot>(this);
}

@Entity()
class SeasonalGroup extends SKUGroup {}

@Entity()
class Part {
  @Id() id!: string;
}

@Entity()
class Kit extends Part {
  @OneToOne(() => Part) spareKit!: Part;
}

const entities = { SalesRep, SKUGroup, SeasonalGroup, Part, Kit };

describeOnEveryDatabase(
  'names',
  (db) => {
    async function schemaWith(naming?: unknown) {
      const emf = await db.open({ entities, naming });
      const objects = await db.sql(
        "select type, name, sql from sqlite_master where name not like 'sqlite%' order by name",
      );
      const tables: Record<string, string> = {};
      for (const { name } of objects.filter(({ type }) => type === 'table')) {
        tables[name] = (await db.sql('select name from pragma_table_info(?)', [name]))
          .map((column) => column.name)
          .join(' ');
      }
      await emf.getSchemaManager().drop();
      // The index that serves a foreign key has the key's name.
      const constraints = [...new Set(objects.flatMap(({ sql }) => sql.match(/\b(fk|uk|ix|ck)_\w+/g) ?? []))].sort();
      return { tables, constraints };
    }

    // Users' tables carry these names, so none may ever change.
    test('have these defaults', async () => {
      expect(await schemaWith()).toEqual({
        tables: {
          id_generator: 'name last_id',
          part: 'id dtype spare_kit_id main_parts_id',
          sales_rep: 'rep_no',
          seasonal_group: 'id',
          sku_group:
            'id html_url line2_text a_name_that_is_so_very_long_that_postgre_sql_would_cut_d572e488 shelf_no lead_rep_rep_no',
          sku_group_local_names: 'sku_group_id local_names_key local_names',
          sku_group_other_spots: 'sku_group_id shelf_no',
          sku_group_part: 'sku_group_id spare_parts_id spare_parts_order',
          sku_group_sales_rep: 'sold_groups_id sales_reps_rep_no',
          sku_group_seq: 'next_val',
        },
        constraints: [
          'ck_sku_group_077986e5',
          'fk_part_main_parts_id',
          'fk_part_spare_kit_id',
          'fk_seasonal_group_id',
          'fk_sku_group_lead_rep_rep_no',
          'fk_sku_group_local_names_sku_group_id',
          'fk_sku_group_other_spots_sku_group_id',
          'fk_sku_group_part_sku_group_id',
          'fk_sku_group_part_spare_parts_id',
          'fk_sku_group_sales_rep_sales_reps_rep_no',
          'fk_sku_group_sales_rep_sold_groups_id',
          'ix_sku_group_line2_text_html_url',
          'ix_sku_group_other_spots_sku_group_id',
          'uk_part_spare_kit_id',
          'uk_sku_group_html_url',
          'uk_sku_group_part_spare_parts_id',
        ],
      });
    });

    test('follow a function in place of snake_case', async () => {
      const snake = { htmlURL: 'html_url', line2Text: 'line2_text' } as Record<string, string>;
      const { tables } = await schemaWith((name: string) => snake[name] ?? name);
      expect(tables).toMatchObject({ SalesRep: 'repNo', SKUGroup_SalesRep: 'soldGroups_id salesReps_repNo' });
    });

    test('follow single rules, and keep the other defaults', async () => {
      const { tables } = await schemaWith({
        table: (entity: string) => `${entity.toLowerCase()}s`,
        joinTable: (owner: string, _: string, attribute: string) => `${owner}2${attribute}`,
      });
      expect(tables).toMatchObject({ salesreps: 'rep_no', skugroups2salesReps: 'sold_groups_id sales_reps_rep_no' });
    });
  },
  ['better-sqlite3', 'sqlite3'],
);
