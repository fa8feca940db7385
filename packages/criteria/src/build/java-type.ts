import type { AnyClass } from '../metamodel/shapes';
import { AsText, Call } from './functions';
import { Junction, Membership, Negation, Test, Wrapper } from './predicates';
import { classOf, Constant } from './terms';
import type { Term } from './writer';

const giving = (type: AnyClass, names: string): [string, AnyClass][] => names.split(' ').map((name) => [name, type]);

const FIXED = new Map([
  ...giving(Number, 'COUNT AVG SIZE INDEX LENGTH LOCATE SIGN SQRT EXP LN POWER TIMESTAMPDIFF'),
  ...giving(Number, 'ROW_NUMBER RANK DENSE_RANK PERCENT_RANK CUME_DIST NTILE'),
  ...giving(String, 'CONCAT SUBSTRING LOWER UPPER LEFT RIGHT REPLACE LISTAGG'),
]);

/** Their result has the type of their first argument. */
const KEEPING = new Set(
  'MIN MAX SUM ABS CEILING FLOOR ROUND TRUNC LAG LEAD FIRST_VALUE LAST_VALUE NTH_VALUE'.split(' '),
);

/** The class of a computed value, or `Object` where only the analyser can tell, as for arithmetic. */
export function javaTypeOf(term: Term): AnyClass {
  if (term instanceof Wrapper) return term.getJavaType();
  if (term instanceof AsText) return String;
  if (term instanceof Constant) return term.value === null ? Object : classOf(Object(term.value));
  if (term instanceof Call) {
    const name = term.name.toUpperCase();
    return FIXED.get(name) ?? (KEEPING.has(name) && term.args.length > 0 ? javaTypeOf(term.args[0]) : Object);
  }
  return [Test, Junction, Negation, Membership].some((kind) => term instanceof kind) ? Boolean : Object;
}
