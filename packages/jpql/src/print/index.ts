import {
  checkDepth,
  IllegalArgumentException,
  isCriteria,
  standaloneStatement,
  type ast,
  type Criteria,
} from '@dormouse/criteria';
import { printStatement } from './statements';

const STATEMENT_KINDS = ['select', 'setOperation', 'update', 'delete', 'insert'];

/**
 * Prints a criteria query, or a tree from `parseJpql`, as JPQL that means the same. The values in a criteria query
 * become literals, so its text may hold data that is not for a log. An entity is named by its id.
 *
 * @throws {IllegalArgumentException} for a value that JPQL has no literal for, such as an embeddable or JSON.
 * @example
 * toJpql(query.where(e.get('age').ge(30))); // 'SELECT e FROM Employee e WHERE e.age >= 30'
 */
export function toJpql(query: Criteria | ast.Statement): string {
  if (isCriteria(query)) return printStatement(standaloneStatement(query));
  if (!STATEMENT_KINDS.includes(query?.kind)) {
    throw new IllegalArgumentException('NOT_A_QUERY', {
      problem: 'toJpql takes a criteria query or a tree from parseJpql.',
    });
  }
  checkDepth(query);
  return printStatement(query);
}
