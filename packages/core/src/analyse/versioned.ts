import type { ast } from '@dormouse/criteria';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { operation, pathTo } from './expressions';
import { fault } from './faults';
import { attributePlace } from './paths';
import { giving } from './temporal';
import type { Change, Expression, Place } from './tree';
import { plain } from './types';
import { coerce } from './unify';

/** What `UPDATE VERSIONED` adds to the assignments. Versions advance as they do in a flush. */
export function versionAssignments(
  node: ast.Update,
  target: Place,
  { name, version }: EntityModel,
  written: ReadonlySet<Column>,
): Change['assignments'] {
  if (!version) throw fault('NO_VERSION', node.target, `${name} has no @Version to advance.`, 'Leave out VERSIONED.');
  if (written.has(version.column)) {
    throw fault('NOT_ASSIGNABLE', node.target, `VERSIONED sets ${version.label} already.`, 'Leave out one of the two.');
  }
  if (version.column.generated) return [];
  const current = pathTo(node, attributePlace(target, version));
  return [{ attribute: version, value: coerce(next(current, version.column), current.type) }];
}

function next(current: Expression, { type }: Column): Expression {
  if (type.name === 'timestamp') {
    const instant = giving(plain.timestamp);
    const precision = type.storedAs?.endsWith('seconds') ? 0 : Math.min(type.precision ?? 3, 3);
    const now = operation(current.node, 'now', plain.timestamp, []);
    const earliest = instant('addMillis', coerce(current, plain.timestamp), 10 ** (3 - precision));
    return instant('coalesce', instant('greatest', now, earliest), now);
  }
  const whole = giving(type.name === 'bigint' ? plain.bigint : plain.integer);
  const raised = whole('add', whole('coalesce', current, -1), 1);
  return type.name === 'bigint' ? raised : whole('mod', raised, type.name === 'smallint' ? 2 ** 15 : 2 ** 31);
}
