import { call, caseOf, fragment, op, raw, slot, spansRows, sql, type Sql } from '../../sql';

type Case = 'lower' | 'upper';

const tables = new Map<Case, readonly [from: string, to: string]>();

/** The characters beyond ASCII that have one other in the wanted case, and pairwise those others. */
function tableOf(wanted: Case): readonly [string, string] {
  let table = tables.get(wanted);
  if (!table) {
    let [from, to] = ['', ''];
    for (const [first, last] of [
      [0xb5, 0x586],
      [0x1e00, 0x1fff],
    ]) {
      for (let code = first; code <= last; code++) {
        const character = String.fromCharCode(code);
        const changed = wanted === 'lower' ? character.toLowerCase() : character.toUpperCase();
        if (changed === character || (changed.length > 1 && character !== 'İ')) continue;
        from += character;
        to += changed[0];
      }
    }
    tables.set(wanted, (table = [from, to]));
  }
  return table;
}

/**
 * SQLite's own functions know only ASCII letters, and one driver cannot be given others. So text that has more is
 * taken apart, and each of its characters looked up in a table.
 */
export function changeCase(text: Sql, wanted: Case): Sql {
  const ascii = call(wanted, text);
  if (spansRows(text)) return caseOf([[beyondAscii(text), replaced(ascii, wanted)]], ascii);
  if (text.weight <= REPEATABLE_WEIGHT) return caseOf([[beyondAscii(text), lookedUp(ascii, wanted)]], ascii);
  // OFFSET keeps SQLite from copying the operand into each place that reads it.
  const once = raw('o');
  return sql`(select ${changeCase(once, wanted)} from (select ${text} as o limit 1 offset 0))`;
}

const REPEATABLE_WEIGHT = 20;

const beyondAscii = (text: Sql): Sql => op`length(${text}) < octet_length(${text})`;

function lookedUp(text: Sql, wanted: Case): Sql {
  const [from, to] = [0, 1].map((side) => slot(() => tableOf(wanted)[side]));
  const character = raw('substr(s, key + 1, 1)');
  const changed = sql`coalesce(substr(${to}, nullif(instr(${from}, ${character}), 0), 1), ${character})`;
  // JSON_EACH is the one source of rows that takes its length from an argument.
  const positions = raw(`json_each('[' || replace(hex(zeroblob(length(s) - 1)), '00', '0,') || '0]')`);
  return sql`(select group_concat(${changed}, '') from (select ${text} as s), ${positions})`;
}

/** Far longer, but it needs no subquery. */
function replaced(text: Sql, wanted: Case): Sql {
  const [from, to] = tableOf(wanted);
  const endings = [...from].map((character, index) => `, '${character}', '${to[index]}')`);
  return fragment(['replace('.repeat(from.length), text, endings.join('')]);
}
