import { xmlOf } from '../../src/management/xml-text.ts';
import type { SimFabric } from '../../src/sim/fabric.ts';
import type { SchemaNode } from '../../src/yang/schema-node.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { notificationTexts, stateText } from '../support/state.ts';
import { pathOf } from './schema.ts';

/** What a file named `*.exercise.ts` in this folder exports. */
export interface Exercise {
  /** Makes riftd produce data, and shows it to the witness. */
  run(witness: Witness, context): void | Promise<void>;
  /** For configuration that the daemon reads apart from `settingsOf`. */
  settings?(tree: object): unknown;
}

/** Notes which nodes it is shown, and keeps the documents for yanglint. */
export class Witness {
  readonly seen = new Set<string>();
  readonly documents = { data: [], notif: [], reply: [] };

  /** A whole datastore, in both formats. */
  state(json: string, xml: string) {
    this.note(schemaRoot, JSON.parse(json));
    this.documents.data.push(json, xml);
  }

  simulatedState(fabric: SimFabric, name: string) {
    this.state(stateText(fabric, name), stateText(fabric, name, 'xml'));
  }

  /** `{ 'module:name': members }`, and its XML if riftd has sent that too. */
  notification(event: object, xml?: string) {
    this.note(schemaRoot, event);
    this.documents.notif.push(...(xml ? [JSON.stringify(event), xml] : notificationTexts(event)));
  }

  /** An RPC or an action that has succeeded. */
  operation(members: string[], input = {}, output = {}) {
    const node = members.reduce((parent, member) => parent.child(member), schemaRoot);
    this.seen.add(pathOf(node));
    for (const [part, data] of Object.entries({ input, output: JSON.parse(JSON.stringify(output)) }))
      if (Object.keys(data).length > 0) this.note(node, { [part]: data });
  }

  /** An RPC's output, in the form that yanglint reads: within the RPC's own name. */
  reply(member: string, output: object) {
    const rpc = schemaRoot.child(member);
    const xml = xmlOf(rpc.child('output'), output).replace(/(?<=<\/?)output\b/g, rpc.name);
    this.documents.reply.push(JSON.stringify({ [member]: output }), xml);
  }

  simulatedOperation(fabric: SimFabric, name: string, path, input = {}) {
    const output = fabric.node(name).router.invoke({ path, input });
    this.operation(
      path.map(({ member }) => member),
      input,
      output,
    );
  }

  note(parent: SchemaNode, data: object) {
    for (const [member, value] of Object.entries(data)) {
      const node = parent.child(member);
      if (!node) throw new Error(`${pathOf(parent)} has no ${member}`);
      this.seen.add(pathOf(node));
      if (node.children.size > 0) for (const entry of [value].flat()) this.note(node, entry);
    }
  }
}
