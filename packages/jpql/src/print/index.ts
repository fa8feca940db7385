import type { ast } from '@dormouse/criteria';
import { printStatement } from './statements';

export function toJpql(query: ast.Statement): string {
  return printStatement(query);
}
