/** A simulated node, as management sees it. */
import { answerQuery } from '../../src/management/answer.ts';
import { xmlOf } from '../../src/management/xml-text.ts';
import { libraryState } from '../../src/management/yang-library.ts';
import type { SimFabric } from '../../src/sim/fabric.ts';
import { schemaRoot } from '../../src/yang/schema.ts';

/** With the YANG library, without which no datastore is valid. */
export function stateText(fabric: SimFabric, name: string, format: 'json' | 'xml' = 'json') {
  const { router } = fabric.node(name);
  const text = [
    ...answerQuery({ path: [], content: 'all', format }, {}, () => ({
      ...router.state(),
      ...libraryState(),
    })),
  ].join('');
  return format === 'xml' ? text : JSON.stringify(JSON.parse(text)['ietf-restconf:data']);
}

export const stateOf = (fabric: SimFabric, name: string) => JSON.parse(stateText(fabric, name));

export function riftStateOf(fabric: SimFabric, name: string) {
  const protocols = stateOf(fabric, name)['ietf-routing:routing']['control-plane-protocols'];
  return protocols['control-plane-protocol'][0]['ietf-rift:rift'][0];
}

/** Collects the node's notifications from now on. */
export function listen(fabric: SimFabric, name: string) {
  const events = [];
  const send = (event) => events.push(JSON.parse(JSON.stringify(event)));
  fabric.node(name).host.notifier = { isHeard: true, send };
  return events;
}

/** In JSON and in XML. */
export function notificationTexts(event: object) {
  const [[name, members]] = Object.entries(event);
  return [JSON.stringify(event), xmlOf(schemaRoot.child(name), members)];
}

/** The path of an action like 'interfaces=eth1/clear-all-neighbors', below a RIFT instance. */
export function riftAction(action: string, instance = 'rift') {
  const protocol = 'ietf-routing:routing/control-plane-protocols/control-plane-protocol=ietf-rift:rift,rift';
  return `${protocol}/ietf-rift:rift=${instance}/${action}`.split('/').map((step) => {
    const [member, keys] = step.split('=');
    return { member, keys: keys?.split(',') };
  });
}
