import { decoratorName } from '../declare/declarations';
import type { FieldAnnotations } from '../declare/mappings';
import type { AssociationOverrideOptions, AttributeOverrideOptions, ConvertOptions } from '../declare/options';
import { fault } from '../fault';

interface Kinds {
  attributeOverride: AttributeOverrideOptions;
  associationOverride: AssociationOverrideOptions;
  convert: ConvertOptions;
}

interface Entry {
  readonly kind: keyof Kinds;
  readonly key: string;
  readonly options: Kinds[keyof Kinds];
  /** The attribute as the user named it, and where. */
  readonly name: string | undefined;
  readonly label: string;
  used: boolean;
}

/** The overrides and converters of one entity, by dotted path. The outermost is registered first, and wins. */
export class Overrides {
  readonly #entries: Entry[] = [];

  register(annotations: Pick<FieldAnnotations, keyof Kinds>, prefix: string | undefined, label: string): void {
    const add = (kind: keyof Kinds, name: string | undefined, options: Kinds[keyof Kinds]): void => {
      const key = [prefix, name].filter(Boolean).join('.');
      if (this.#entries.some((entry) => entry.kind === kind && entry.key === key && entry.label === label)) {
        throw fault('DUPLICATE_ANNOTATION', `${label} has ${decoratorName(kind)} twice for "${key}".`, 'Keep one.');
      }
      this.#entries.push({ kind, key, options, name, label, used: false });
    };
    for (const each of annotations.attributeOverride ?? []) add('attributeOverride', each.name, each);
    for (const each of annotations.associationOverride ?? []) add('associationOverride', each.name, each);
    for (const each of annotations.convert ?? []) add('convert', each.attributeName, each);
  }

  /** All that apply to one of `keys`, the outermost first. */
  take<K extends keyof Kinds>(kind: K, keys: readonly string[]): Kinds[K][] {
    const entries = this.#entries.filter((entry) => entry.kind === kind && keys.includes(entry.key));
    for (const entry of entries) entry.used = true;
    return entries.map(({ options }) => options as Kinds[K]);
  }

  refuseUnused(): void {
    const unused = this.#entries.find(({ used }) => !used);
    if (!unused) return;
    const { kind, name, label } = unused;
    const wanted = kind === 'associationOverride' ? 'owning association' : 'basic attribute';
    throw fault(
      'UNKNOWN_ATTRIBUTE',
      `${decoratorName(kind)} on ${label} names ${name ? `"${name}", which is ` : ''}no ${wanted} that it can reach.`,
      'Name one of an embeddable or mapped superclass, dotted if it is nested, and after "key." for the key of a map.',
    );
  }
}
