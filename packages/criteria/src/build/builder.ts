import type * as ast from '../ast';
import type { CriteriaBuilder } from '../api/builder';
import { QuerySemanticException } from '../query-exception';
import { Tuple } from '../tuple';
import { classArgument, wrongArgument } from './arguments';
import { expressionMethods } from './builder-methods';
import { DeleteNode, InsertNode, UpdateNode } from './bulk';
import { Catalog, type CriteriaEnvironment } from './catalog';
import { bulkFromText, queryFromText } from './from-text';
import { SelectNode, SetOperationNode } from './select';
import type { QueryFactory, StatementNode } from './statement';

const CREATORS = {
  select: 'createQuery',
  setOperation: 'createQuery',
  update: 'createCriteriaUpdate',
  delete: 'createCriteriaDelete',
  insert: 'createCriteriaInsert',
} as const;

/** Makes the builder of one factory. It holds no query, so every entity manager can share it. */
export function createCriteriaBuilder(environment: CriteriaEnvironment): CriteriaBuilder {
  const catalog = new Catalog(environment);
  const factory = {
    catalog,
    subquery: (parent, resultClass): SelectNode => new SelectNode(factory, resultClass, parent),
    setOperation(operator, all, operands): SelectNode {
      const [first, ...others] = Array.from({ length: Math.max(2, operands.length) }, (_, i) =>
        selectArgument(operands[i]),
      );
      return others.reduce((left, right) => new SetOperationNode(factory, operator, all, [left, right]), first);
    },
  } satisfies QueryFactory;

  function parse(text: string, method: string): ast.Statement {
    const tree = catalog.parse(text);
    if (CREATORS[tree.kind] === method) return tree;
    throw new QuerySemanticException('WRONG_STATEMENT_KIND', {
      problem: `${method} cannot take this kind of statement.`,
      cure: `Use ${CREATORS[tree.kind]}.`,
      span: tree.span,
    });
  }

  function createQuery(...args: unknown[]): SelectNode {
    const { text, type } = textAndType(args);
    const resultClass = type.length === 0 ? undefined : classArgument(type[0]);
    if (text === undefined) return new SelectNode(factory, resultClass);
    return queryFromText(factory, parse(text, 'createQuery') as ast.Query, resultClass);
  }

  function createBulk(kind: 'update' | 'delete' | 'insert', args: unknown[]): StatementNode {
    const { text, type } = textAndType(args);
    if (text !== undefined) {
      const statement = bulkFromText(factory, parse(text, CREATORS[kind]) as ast.Update);
      if (type.length > 0) statement.getRoot(undefined, catalog.entity(type[0]).getJavaType());
      return statement;
    }
    const statement = new { update: UpdateNode, delete: DeleteNode, insert: InsertNode }[kind](factory);
    statement.fromClause.add(catalog.entity(type[0]));
    return statement;
  }

  const combining =
    (operator: ast.SetOperation['operator'], all: boolean) =>
    (...operands: unknown[]) =>
      factory.setOperation(operator, all, operands);

  const builder = {
    ...expressionMethods,
    createQuery,
    createTupleQuery: () => createQuery(Tuple),
    createCriteriaUpdate: (...args: unknown[]) => createBulk('update', args),
    createCriteriaDelete: (...args: unknown[]) => createBulk('delete', args),
    createCriteriaInsert: (...args: unknown[]) => createBulk('insert', args),
    union: combining('union', false),
    unionAll: combining('union', true),
    intersect: combining('intersect', false),
    intersectAll: combining('intersect', true),
    except: combining('except', false),
    exceptAll: combining('except', true),
  } satisfies Record<keyof CriteriaBuilder, unknown>;
  return builder as unknown as CriteriaBuilder;
}

/** JPA 4.0 puts the class before the text, and `em.createQuery` after it. Both orders work. */
function textAndType(args: unknown[]): { text: string | undefined; type: unknown[] } {
  const index = args.findIndex((arg) => typeof arg === 'string');
  if (index < 0 && args.length > 1) throw wrongArgument('a JPQL text', args[1]);
  return index < 0 ? { text: undefined, type: args } : { text: args[index] as string, type: args.toSpliced(index, 1) };
}

function selectArgument(given: unknown): SelectNode {
  if (given instanceof SelectNode) return given;
  throw wrongArgument('a query or subquery', given, 'Give two or more.');
}
