import type * as ast from '../ast';
import { IllegalStateException } from '../persistence-exception';
import { QuerySemanticException } from '../query-exception';
import { isList, listOf, wrongArgument } from './arguments';
import { Computed } from './expression';
import type { FromNode } from './from';
import { AttributePath, PathNode } from './path';
import { nestable, StatementNode, type Nestable } from './statement';
import { Fragment, operand } from './terms';
import type { Term, Writer } from './writer';

/** A statement that changes one entity's rows. It has its root from the start. */
abstract class BulkNode extends StatementNode {
  from(entity: unknown): FromNode {
    const root = this.getRoot();
    const given = this.factory.catalog.entity(entity);
    if (given === root.target) return root;
    throw new QuerySemanticException('TYPE_MISMATCH', {
      problem: `The statement changes ${root.label}, so its root cannot be ${given.getName()}.`,
      cure: 'Reach other entities through a subquery.',
    });
  }

  protected writeTarget(writer: Writer): Pick<ast.Delete, 'with' | 'target'> {
    return { with: this.writeTables(writer), target: this.fromClause.write(writer).roots[0] };
  }

  /** A path of the root, which may be given as an attribute or its name. */
  protected targetPath(given: unknown): Term {
    if (given instanceof AttributePath || given instanceof Fragment) return given;
    if (given instanceof PathNode || given instanceof Computed) throw wrongArgument('the path of an attribute', given);
    return typeof given === 'string' ? this.getRoot().getByName(given) : this.getRoot().get(given);
  }
}

export class UpdateNode extends BulkNode {
  /** By attribute, so that a second `set` replaces the first. */
  readonly #assignments = new Map<string, [path: Term, value: Term]>();
  #versioned = false;

  versioned(versioned: unknown = true): this {
    if (typeof versioned !== 'boolean') throw wrongArgument('true or false', versioned);
    this.#versioned = versioned;
    return this;
  }

  isVersioned(): boolean {
    return this.#versioned;
  }

  set(attribute: unknown, value: unknown): this {
    const path = this.targetPath(attribute);
    this.#assignments.set(this.#attributesOf(path).join('.'), [path, operand(value)]);
    return this;
  }

  writeStatement(writer: Writer): ast.Update {
    if (this.#assignments.size === 0) throw incomplete('The update sets nothing.', 'Call set().');
    writer.mark(this.#versioned ? 'updateVersioned' : 'update');
    return {
      kind: 'update',
      ...(this.#versioned && { versioned: true }),
      ...this.writeTarget(writer),
      assignments: [...this.#assignments.values()].map(([path, value]) => ({
        path: writer.write(path) as ast.Path,
        value: writer.write(value),
      })),
      where: writer.writeOptional(this.restriction),
    };
  }

  #attributesOf(path: Term): string[] {
    if (path instanceof AttributePath) return [...this.#attributesOf(path.parentPath), path.label];
    if (!(path instanceof Fragment)) return path === this.getRoot() ? [] : [''];
    const names = (path.node as ast.Path).segments.map(({ text }) => text);
    const variable = this.getRoot().declaration.fixedName?.toLowerCase();
    return names.length > 1 && names[0].toLowerCase() === variable ? names.slice(1) : names;
  }
}

export class DeleteNode extends BulkNode {
  writeStatement(writer: Writer): ast.Delete {
    writer.mark('delete');
    return { kind: 'delete', ...this.writeTarget(writer), where: writer.writeOptional(this.restriction) };
  }
}

export class InsertNode extends BulkNode {
  #paths: Term[] = [];
  #source: Nestable | undefined;

  setInsertionTargetPaths(...paths: unknown[]): this {
    this.#paths = listOf(paths).map((path) => this.targetPath(path));
    return this;
  }

  select(query: unknown): this {
    return this.setSource(nestable(query));
  }

  values(...rows: unknown[]): this {
    if (rows.length === 0) throw wrongArgument('at least one row', rows);
    const terms = rows.map((row) => {
      if (isList(row)) return [...row].map(operand);
      throw wrongArgument('a row of values', row, 'Give an array for each row.');
    });
    return this.setSource({ writeQuery: (writer) => writeRows(writer, terms) });
  }

  setSource(source: Nestable): this {
    this.#source = source;
    return this;
  }

  writeStatement(writer: Writer): ast.Insert {
    if (this.#paths.length === 0 || !this.#source) {
      throw incomplete('The insert lacks its attributes or its rows.', 'Call setInsertionTargetPaths() and select().');
    }
    writer.mark('insert');
    const target = this.writeTarget(writer);
    return {
      kind: 'insert',
      ...target,
      paths: writer.writeAll(this.#paths) as ast.Path[],
      query: this.#source.writeQuery(writer),
    };
  }

  protected override checkClause(method: string): void {
    throw incomplete(`An insert has no ${method}().`, 'Restrict the query that it selects from.');
  }
}

/** A balanced UNION ALL, as the parser makes of VALUES. */
function writeRows(writer: Writer, rows: Term[][]): ast.Query {
  const unordered = { with: [], orderBy: [] };
  if (rows.length === 1) {
    const items = writer.writeAll(rows[0]).map((expression) => ({ expression }));
    return { kind: 'select', ...unordered, distinct: false, items, from: [], groupBy: [] };
  }
  const half = Math.ceil(rows.length / 2);
  const [left, right] = [writeRows(writer, rows.slice(0, half)), writeRows(writer, rows.slice(half))];
  return { kind: 'setOperation', ...unordered, operator: 'union', all: true, left, right };
}

function incomplete(problem: string, cure: string): IllegalStateException {
  return new IllegalStateException('INCOMPLETE_CRITERIA', { problem, cure });
}
