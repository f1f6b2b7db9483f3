/** The parameters of NETCONF's own operations. */
import type { XmlElement } from '../../text/xml.ts';
import { either } from '../../yang/explain.ts';
import { type Datastore, DATASTORES } from './capabilities.ts';
import { BASE, WITH_DEFAULTS } from './namespaces.ts';
import { ElementError } from './rpc-error.ts';

const LARGEST_UINT32 = 2 ** 32 - 1;

export class Parameters<const Name extends string> {
  private readonly given = new Map<string, XmlElement>();

  constructor(
    private readonly operation: XmlElement,
    names: readonly Name[],
  ) {
    // ncclient, for one, leaves <config> without a namespace, and puts every <filter> in the base one.
    const namespaces = ['', BASE, WITH_DEFAULTS, operation.namespace];
    for (const child of operation.children) {
      if (!names.some((name) => name === child.name) || !namespaces.includes(child.namespace)) {
        const expected = either(names.map((name) => `<${name}>`));
        throw new ElementError('unknown-element', child, `expected ${expected} in <${operation.name}>`);
      }
      if (this.given.has(child.name)) throw new ElementError('bad-element', child, 'given twice');
      this.given.set(child.name, child);
    }
  }

  optional(name: Name): XmlElement | undefined {
    return this.given.get(name);
  }

  required(name: Name): XmlElement {
    const element = this.given.get(name);
    if (element) return element;
    throw new ElementError('missing-element', { name }, `is missing from <${this.operation.name}>`);
  }

  choice<const Value extends string>(name: Name, values: readonly Value[]): Value | undefined {
    const element = this.given.get(name);
    const value = values.find((candidate) => candidate === element?.text.trim());
    if (element && !value) throw new ElementError('invalid-value', element, `expected ${either(values)}`);
    return value;
  }

  /** Of the type `empty`. To take `<confirmed>false</confirmed>` for true would undo a commit meant to last. */
  flag(name: Name): boolean {
    const element = this.given.get(name);
    if (!element || (element.text.trim() === '' && element.children.length === 0))
      return element !== undefined;
    throw new ElementError('invalid-value', element, 'takes no value; give it empty, or leave it out');
  }

  positive(name: Name): number {
    const element = this.required(name);
    const number = /^\s*\+?\d+\s*$/.test(element.text) ? Number(element.text) : 0;
    if (number >= 1 && number <= LARGEST_UINT32) return number;
    throw new ElementError('invalid-value', element, `expected an integer 1..${LARGEST_UINT32}`);
  }

  datastore(name: Name): Datastore {
    const element = this.required(name);
    const { children } = element;
    const datastore = DATASTORES.find((known) => children.length === 1 && known === children[0]!.name);
    if (datastore) return datastore;
    throw new ElementError('invalid-value', element, 'the datastores are <running/> and <candidate/>');
  }

  /** Where a whole `<config>` may stand for a datastore. */
  source(name: Name): Datastore | XmlElement {
    const { children } = this.required(name);
    return children.length === 1 && children[0]!.name === 'config' ? children[0]! : this.datastore(name);
  }
}

export function expectNoParameters({ name, children: [child] }: XmlElement): void {
  if (child) throw new ElementError('unknown-element', child, `<${name}> takes no parameters`);
}
