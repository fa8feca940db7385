import type * as ast from '../ast';
import type { ParameterExpression } from '../api/expression';
import type { Criteria } from '../api/query';
import { checkDepth } from '../ast/depth';
import type { AnyClass } from '../metamodel/shapes';
import type { TupleElement } from '../tuple';
import { wrongArgument } from './arguments';
import { withLiterals } from './literals';
import { nameParameters, ParameterNode } from './parameter';
import { SelectNode } from './select';
import { StatementNode } from './statement';
import { checkDeclared, nameVariables } from './variables';
import { Writer } from './writer';

/** A criteria query as it stood at one moment. Later changes to the query do not reach it. */
export interface PreparedCriteria {
  /** The same for all queries that differ only in their values or result class. No JPQL text equals it. */
  readonly key: string;
  /** By slot. */
  readonly values: readonly unknown[];
  /** What each row is read as, as if it had been given with a JPQL text. */
  readonly resultClass: AnyClass | undefined;
  /** One for each select item, or none if the query leaves them to the analyser. */
  readonly selections: readonly TupleElement[];
  /** Finishes the tree, which is needed only if no plan is cached under the key. */
  statement(): ast.Statement;
  /** What the tree calls a parameter of the query. */
  parameterName(parameter: ParameterExpression): string | number | undefined;
}

export function isCriteria(given: unknown): given is Criteria {
  return given instanceof StatementNode;
}

export function isParameterExpression(given: unknown): given is ParameterExpression {
  return given instanceof ParameterNode;
}

export function prepareCriteria(criteria: Criteria): PreparedCriteria {
  const node: unknown = criteria;
  if (!(node instanceof StatementNode)) throw wrongArgument('a criteria query', node);
  let writer = new Writer(node.factory.catalog);
  let tree = node.writeStatement(writer);
  // A join that is only ever used as one subclass is JOIN TREAT(...). That is known once all its uses are written.
  const narrowed = writer.treatedJoins.filter((join) => !writer.variables.get(join)?.usedPlainly);
  if (narrowed.length > 0) tree = node.writeStatement((writer = new Writer(writer.catalog, narrowed)));
  checkDeclared(writer.variables.values());
  nameParameters(writer);

  const select = node instanceof SelectNode ? node : undefined;
  return {
    key: writer.key,
    values: writer.values,
    resultClass: select?.resultClass,
    selections: select?.items ?? [],
    statement() {
      nameVariables([...writer.variables.values()], namesInUse(writer));
      checkDepth(tree);
      return tree;
    },
    parameterName: (wanted: unknown) => writer.parameters.get(wanted as ParameterNode)?.node.name,
  };
}

/** The tree of a criteria query with its values written in as literals, ready to be printed. */
export function standaloneStatement(criteria: Criteria): ast.Statement {
  const { statement, values } = prepareCriteria(criteria);
  return withLiterals(statement(), values, (criteria as unknown as StatementNode).factory.catalog);
}

/** Any word of a text may be a variable that its subqueries declare, or an attribute of `this`. */
function namesInUse({ resultAliases, texts }: Writer): Set<string> {
  const words = texts.flatMap((text) => text.match(/[\p{ID_Continue}\p{Sc}]+/gu) ?? []);
  return new Set([...resultAliases, ...words, 'this'].map((name) => name.toLowerCase()));
}
