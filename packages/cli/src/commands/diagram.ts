import type { Tooling } from '@dormouse/core';
import type { Command } from 'commander';
import type { Context } from '../context';

export function addDiagram(program: Command, context: Context): void {
  program
    .command('diagram')
    .description('print the model as a Mermaid ER diagram')
    .action(async () => context.terminal.print(diagram((await context.project()).model().entities)));
}

/** Words that Mermaid would not take for a name. */
const ENTITY_KEYWORDS =
  /^(class|classDef|style|direction|title|accTitle|accDescr|erDiagram|one|many|to|u|end|subgraph)$/i;
const KEY_MARKS = /^(pk|fk|uk)$/i;

const entityName = (name: string): string =>
  /^[A-Za-z_]\w*$/.test(name) && !ENTITY_KEYWORDS.test(name) ? name : `"${name.replace(/["%\\\s]/g, '_')}"`;

function word(text: string): string {
  const safe = text.replace(/[^\p{L}\p{N}_]/gu, '_');
  return /^\d/.test(safe) || KEY_MARKS.test(safe) ? `_${safe}` : safe;
}

/** An entity's own attributes, with those of its embeddables under joined names. */
const flatten = (attributes: readonly Tooling.Attribute[], prefix = ''): Tooling.Attribute[] =>
  attributes
    .filter((attribute) => !attribute.inherited)
    .flatMap((attribute) =>
      attribute.kind === 'embedded'
        ? flatten(attribute.attributes, `${prefix}${attribute.name}_`)
        : { ...attribute, name: prefix + attribute.name },
    );

function field({ kind, type, name, id, inverse }: Tooling.Attribute): string[] {
  if (inverse || kind === 'oneToMany' || kind === 'manyToMany') return [];
  const keys = [...(id ? ['PK'] : []), ...(kind === 'manyToOne' || kind === 'oneToOne' ? ['FK'] : [])];
  return [`    ${word(type)}${kind === 'elements' ? '[]' : ''} ${word(name)} ${keys.join(', ')}`.trimEnd()];
}

/** A two-way association is drawn once, from its owning side. */
function relationship(owner: string, { kind, type, name, optional, inverse }: Tooling.Attribute): string[] {
  const toOne = optional ? 'o|' : '||';
  const lines: Partial<Record<typeof kind, string>> = {
    manyToOne: `}o--${toOne}`,
    oneToOne: `|o--${toOne}`,
    oneToMany: '|o--o{',
    manyToMany: '}o--o{',
  };
  return lines[kind] && !inverse ? [`  ${entityName(owner)} ${lines[kind]} ${entityName(type)} : "${word(name)}"`] : [];
}

function diagram(entities: readonly Tooling.Entity[]): string {
  const boxes = entities.flatMap(({ name, attributes }) => {
    const fields = flatten(attributes).flatMap(field);
    return fields.length > 0 ? [`  ${entityName(name)} {`, ...fields, '  }'] : [`  ${entityName(name)}`];
  });
  const lines = entities.flatMap(({ name, parent, attributes }) => [
    ...(parent ? [`  ${entityName(name)} |o..|| ${entityName(parent)} : "extends"`] : []),
    ...flatten(attributes).flatMap((attribute) => relationship(name, attribute)),
  ]);
  return ['erDiagram', ...boxes, ...lines].join('\n');
}
