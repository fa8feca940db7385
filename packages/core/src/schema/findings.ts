import type { QualifiedName } from '../dialect/database';

/** One way in which the database differs from the model. */
export interface Difference {
  /** A whole sentence. */
  readonly message: string;
  /** The application works in spite of it, so validation passes. */
  readonly harmless: boolean;
}

/** A change that can destroy data. */
export interface Loss {
  readonly message: string;
  /** The user asked for this very thing by name. */
  readonly requested: boolean;
}

/** A column that is only in the database, or only in the model. */
export interface StrayColumn {
  readonly table: QualifiedName;
  readonly name: string;
  readonly type: string;
}

/** What a comparison has to say, besides the state to aim for. */
export class Findings {
  readonly differences: Difference[] = [];
  readonly losses: Loss[] = [];
  /** The indexes and constraints that the model does not know and that stay, as `table.name`. */
  readonly leftAlone: string[] = [];
  readonly unmappedColumns: StrayColumn[] = [];
  readonly missingColumns: StrayColumn[] = [];

  differs(message: string, harmless = false): void {
    this.differences.push({ message, harmless });
  }
}
