import type { Tooling } from '@dormouse/core';
import { indent } from '../code';
import { SchemaDesign } from './design';
import { EntityFile, importOf } from './entity-file';
import { LINE_WIDTH } from './syntax';
import { NameSpace, wordsOf } from './words';

/** A file for each entity and an index, by file name, and what could not be mapped. */
export function entitySources(tables: readonly Tooling.Table[]): { files: Map<string, string>; remarks: string[] } {
  const { entities, remarks } = new SchemaDesign(tables);
  const fileNames = new NameSpace(['index']);
  const names = new Map(entities.map((entity) => [entity, fileNames.claim(wordsOf(entity.name).join('-'))]));
  const files = new Map(
    entities.map((entity) => [`${names.get(entity)}.ts`, new EntityFile(entity, remarks).source(names)]),
  );

  const classes = entities.map(({ name }) => name);
  const listed = (opening: string): string[] => {
    const line = `${opening} { ${classes.join(', ')} };`;
    return line.length <= LINE_WIDTH ? [line] : [`${opening} {`, ...indent(classes.map((name) => `${name},`)), '};'];
  };
  const index = [
    ...entities.map((entity) => importOf(entity, names)),
    '',
    ...listed('export'),
    '',
    ...listed('export const entities ='),
  ];
  if (entities.length > 0) files.set('index.ts', `${index.join('\n')}\n`);
  return { files, remarks };
}
