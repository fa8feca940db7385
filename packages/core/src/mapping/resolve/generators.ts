import { suggestName } from '@dormouse/criteria';
import type { IdGenerator, IdModel } from '../../metamodel/model';
import type { Column, Sequence } from '../../metamodel/tables';
import { declarationOf } from '../declare/declarations';
import { GenerationType } from '../declare/enums';
import type { FieldAnnotations } from '../declare/mappings';
import type { SequenceGeneratorOptions, TableGeneratorOptions } from '../declare/options';
import { fault } from '../fault';
import type { Context, EntityDraft } from './context';
import { checkedName, shortened } from './naming';
import { TableDraft, type Writable } from './table-draft';

interface Declared {
  readonly strategy: GenerationType;
  readonly options: SequenceGeneratorOptions & TableGeneratorOptions;
}

const DEFAULT_ALLOCATION = 50;

function declaredIn(annotations: Pick<FieldAnnotations, 'sequenceGenerator' | 'tableGenerator'>): Declared[] {
  return [
    ...(annotations.sequenceGenerator ?? []).map((options) => ({ strategy: GenerationType.SEQUENCE, options })),
    ...(annotations.tableGenerator ?? []).map((options) => ({ strategy: GenerationType.TABLE, options })),
  ];
}

const onClassesOf = ({ layers }: EntityDraft): Declared[] =>
  layers.toReversed().flatMap((layer) => declaredIn(declarationOf(layer)!.annotations));

/** Chooses each hierarchy's id generator. The names of generators hold across the whole model. */
export class Generators {
  readonly sequences: Sequence[] = [];
  readonly #named = new Map<string, Declared>();
  readonly #tables: TableDraft[] = [];

  constructor(private readonly context: Context) {
    for (const entity of context.entities.values()) {
      const onFields = entity.fields.flatMap(({ annotations }) => declaredIn(annotations));
      for (const declared of [...onClassesOf(entity), ...onFields]) {
        const { name } = declared.options;
        if (name === undefined) continue;
        if (JSON.stringify(this.#named.get(name) ?? declared) !== JSON.stringify(declared)) {
          const problem = `${entity.model.name} declares the generator "${name}", which is declared otherwise elsewhere.`;
          throw fault('INVALID_GENERATOR', problem, 'Give each generator a name of its own.');
        }
        this.#named.set(name, declared);
      }
    }
  }

  assign(root: EntityDraft): void {
    const field = root.fields.find(({ annotations }) => annotations.generatedValue);
    if (!field) return;
    const id: Writable<IdModel> = root.model.id;
    const label = `${root.model.name}.${field.name}`;
    if (id.attributes.length > 1 || id.derivedFrom.length > 0 || id.parts[0].path.length > 0) {
      const problem = `${label} is generated, but is part of a composite or derived id.`;
      throw fault('INVALID_GENERATOR', problem, 'Remove @GeneratedValue, or make it the only id.');
    }
    const column: Writable<Column> = id.columns[0];
    const declared = this.#declaredFor(root, field.annotations, label);
    const strategy = strategyOf(root, declared?.strategy ?? field.annotations.generatedValue!.strategy, label);
    column.identity = strategy === GenerationType.IDENTITY;
    if (strategy === GenerationType.SEQUENCE) id.generator = this.#sequence(root, declared?.options ?? {}, label);
    else if (strategy === GenerationType.TABLE) id.generator = this.#table(root, declared?.options ?? {}, label);
    else id.generator = { kind: column.identity ? 'identity' : 'uuid' };
  }

  #declaredFor(root: EntityDraft, field: FieldAnnotations, label: string): Declared | undefined {
    const { generator, strategy = GenerationType.AUTO } = field.generatedValue!;
    const onClasses = onClassesOf(root);
    const nearby =
      declaredIn(field)[0] ??
      onClasses.find(({ options }) => options.name === undefined) ??
      onClasses.find((each) => each.strategy === strategy);
    const declared = generator === undefined ? nearby : this.#named.get(generator);
    if (generator !== undefined && !declared) {
      const cure = suggestName(generator, this.#named.keys()) ?? 'Declare it by @SequenceGenerator or @TableGenerator.';
      throw fault('INVALID_GENERATOR', `${label} names the generator "${generator}", which is not declared.`, cure);
    }
    if (declared && strategy !== GenerationType.AUTO && strategy !== declared.strategy) {
      const problem = `${label} has the strategy ${strategy}, but a generator for ${declared.strategy}.`;
      throw fault('INVALID_GENERATOR', problem, 'Make them agree, or leave the strategy out.');
    }
    return declared;
  }

  #sequence(root: EntityDraft, options: SequenceGeneratorOptions, label: string): IdGenerator {
    const { table } = root.primary.draft;
    const given = options.sequenceName ?? options.name;
    const wanted: Sequence = {
      name: checkedName(given ?? shortened(`${table.name}_seq`), `The sequence of ${label}`),
      schema: options.schema ? checkedName(options.schema, `The schema of ${label}`) : given ? undefined : table.schema,
      initialValue: options.initialValue ?? 1,
      allocationSize: options.allocationSize ?? DEFAULT_ALLOCATION,
    };
    const shared = this.sequences.find(({ name, schema }) => name === wanted.name && schema === wanted.schema);
    if (!shared) this.sequences.push(wanted);
    else if (shared.initialValue !== wanted.initialValue || shared.allocationSize !== wanted.allocationSize) {
      const problem = `${label} shares the sequence ${wanted.name}, but with another initialValue or allocationSize.`;
      throw fault('INVALID_GENERATOR', problem, 'Declare the generator once, and name it in each @GeneratedValue.');
    }
    return { kind: 'sequence', sequence: shared ?? wanted };
  }

  #table(root: EntityDraft, options: TableGeneratorOptions, label: string): IdGenerator {
    const { table: name = 'id_generator', schema, pkColumnName = 'name', valueColumnName = 'last_id' } = options;
    let draft = this.#tables.find(({ table }) => table.name === name && table.schema === schema);
    if (!draft) {
      draft = new TableDraft(name, schema, `the generator of ${label}`);
      const column = { nullable: false, identity: false };
      const claim = { label: draft.label, writes: true };
      draft.primaryKey = [draft.claim({ ...column, name: pkColumnName, type: { name: 'string' } }, claim)];
      draft.claim({ ...column, name: valueColumnName, type: { name: 'bigint' } }, claim);
      this.#tables.push(draft);
      this.context.tables.push(draft);
    }
    return {
      kind: 'table',
      table: draft.table,
      keyColumn: draft.named(pkColumnName, `The generator of ${label}`),
      valueColumn: draft.named(valueColumnName, `The generator of ${label}`),
      key: options.pkColumnValue ?? options.name ?? root.primary.draft.table.name,
      initialValue: options.initialValue ?? 0,
      allocationSize: options.allocationSize ?? DEFAULT_ALLOCATION,
    };
  }
}

function strategyOf({ model }: EntityDraft, asked: GenerationType | undefined, label: string): GenerationType {
  const { AUTO, IDENTITY, SEQUENCE, UUID } = GenerationType;
  const [{ type, column }] = model.id.parts;
  const isText = ['uuid', 'string', 'text'].includes(type.storage.name);
  const isSpread = model.inheritance === 'tablePerClass';
  const strategy = asked && asked !== AUTO ? asked : isText ? UUID : isSpread ? SEQUENCE : IDENTITY;

  const fits =
    strategy === UUID
      ? isText && (type.storage.length ?? 36) >= 36
      : ['integer', 'smallint', 'bigint'].includes(type.storage.name);
  if (!fits || type.converter || (strategy === IDENTITY && column.default)) {
    const wanted = strategy === UUID ? "'uuid', or a string of 36 characters" : "'integer', 'smallint' or 'bigint'";
    const problem = `${label} is generated by ${strategy}, which does not suit its column.`;
    throw fault('INVALID_GENERATOR', problem, `Give it the type ${wanted}, with no converter and no default.`);
  }
  if (strategy === IDENTITY && isSpread) {
    const problem = `${label} is an IDENTITY, but the tables of a TABLE_PER_CLASS hierarchy would number rows alike.`;
    throw fault('INVALID_GENERATOR', problem, 'Use SEQUENCE, TABLE or UUID.');
  }
  return strategy;
}
