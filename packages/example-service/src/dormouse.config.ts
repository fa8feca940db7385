import { join } from 'node:path';
import { entities } from './entities';

export function optionsFor(url: string): { url: string; entities: typeof entities; migrations: { directory: string } } {
  // A generated migration holds one database's SQL.
  const directory = join(__dirname, '../migrations', url.startsWith('sqlite:') ? 'sqlite' : 'postgresql');
  return { url, entities, migrations: { directory } };
}

// The application and the `dormouse` command share these options.
export default optionsFor(process.env.DATABASE_URL ?? 'sqlite:bank.db');
