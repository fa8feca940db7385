import type { EntityManager, Tooling } from '@dormouse/core';
import { CommandError } from '../failure';

/**
 * A command line has only text, so the type that the query needs decides what it means. Text that is not of that
 * type is passed on as it is, for the query to refuse in its own words.
 */
export async function readParameter(
  text: string,
  parameter: Tooling.Parameter,
  manager: EntityManager,
): Promise<unknown> {
  const json = parseJson(text);
  if (json === null) return null;
  if (!Array.isArray(json) || parameter.type === 'json') return readItem(text, parameter, manager);
  if (json.some((item) => typeof item === 'number' && Math.abs(item) > Number.MAX_SAFE_INTEGER)) {
    throw new CommandError(
      `The list for "${parameter.name}" has a number that JSON would round. Put it in double quotes.`,
    );
  }
  const items: unknown[] = [];
  for (const item of json) items.push(await readItem(JSON.stringify(item), parameter, manager));
  return items;
}

async function readItem(text: string, parameter: Tooling.Parameter, manager: EntityManager): Promise<unknown> {
  const value = readValue(text, parameter);
  if (!parameter.entity) return value;
  const entity = await manager.find(parameter.entity as never, value as never);
  if (!entity) throw new CommandError(`No entity has the id that was given for "${parameter.name}".`);
  return entity;
}

function readValue(written: string, { type, enumeration }: Tooling.Parameter): unknown {
  const json = parseJson(written);
  const text = typeof json === 'string' ? json : written;
  if (enumeration && Object.hasOwn(enumeration, text) && typeof json !== 'number')
    return Reflect.get(enumeration, text);
  switch (type) {
    case 'string':
    case 'text':
    case 'uuid':
    case 'decimal':
    case 'date':
    case 'time':
      return text;
    case 'bigint':
      return /^-?\d+$/.test(text) ? BigInt(text) : text;
    case 'bytes':
      return /^0x([\da-f]{2})*$/i.test(text) ? Buffer.from(text.slice(2), 'hex') : text;
    case 'timestamp': {
      const [, day, time = '00:00', zone = 'Z'] =
        /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
      // A Date would take 30 February for a day in March.
      return day && new Date(day).toJSON()?.startsWith(day) ? new Date(`${day}T${time}${zone}`) : text;
    }
    default:
      return json ?? text;
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
