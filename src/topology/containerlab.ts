/** Restates a containerlab file in our own form. Values keep their lines, so one reader checks both. */
import { badInputAt } from '../text/decode.ts';
import type { DocumentNode } from '../text/document.ts';
import { unknownNode } from './topology.ts';

/** The variables that packaging/container/entrypoint reads, by the key that each has in our own files. */
export const VARIABLES = {
  systemId: 'RIFT_SYSTEM_ID',
  level: 'RIFT_LEVEL',
  prefixes: 'RIFT_PREFIXES',
} as const;

/** Takes what the reader assumed or left out. */
export type Remark = (text: string) => void;

/** In place of a node's name, these stand for something outside the lab. */
const OUTSIDE = ['host', 'mgmt-net', 'macvlan'];
/** How labs name their highest tier, with the likeliest first. */
const TOP_NAMES = [/^(tof|top|super-?spine)/i, /^spine/i];

interface Container {
  name: string;
  line: number;
  runsRiftd: boolean;
  hasCommand: boolean;
  /** By the keys of our own files. */
  fields: Map<string, DocumentNode>;
}

interface End {
  node: string;
  port: string;
  line: number;
}

const scalar = (text: string, line: number): DocumentNode => ({ kind: 'scalar', text, quoted: true, line });
const list = (items: DocumentNode[], line: number): DocumentNode => ({ kind: 'list', items, line });
const map = (entries: [string, DocumentNode][], line: number): DocumentNode => ({
  kind: 'map',
  entries: new Map(entries),
  line,
});
const namesOf = (containers: Container[]): string => containers.map(({ name }) => name).join(', ');

export function isContainerlab(document: DocumentNode): boolean {
  return document.kind === 'map' && document.entries.has('topology');
}

export class ContainerlabReader {
  constructor(
    private readonly fileName: string,
    private readonly remark: Remark,
  ) {}

  restate(document: DocumentNode): DocumentNode {
    const topology = this.entries(document, 'the file').get('topology') ?? map([], document.line);
    const sections = this.entries(topology, '"topology"');
    const nodes = sections.get('nodes');
    if (nodes?.kind !== 'map') this.fail(nodes ?? topology, '"topology" needs "nodes", a map by name');
    const containers = [...nodes.entries].map(([name, node]) => this.container(name, node, sections));
    const cables = this.cables(sections.get('links'), new Set(nodes.entries.keys()));
    const routers = containers.some(({ runsRiftd }) => runsRiftd)
      ? this.ownRouters(containers)
      : this.standIns(containers, cables, nodes);

    const kept = new Set(routers.map(({ name }) => name));
    const links = cables
      .filter((ends) => ends.every(({ node }) => kept.has(node)))
      .map((ends) =>
        list(
          ends.map(({ node, line }) => scalar(node, line)),
          ends[0]!.line,
        ),
      );
    const items = routers.map(({ name, line, fields }) =>
      map([['name', scalar(name, line)], ...fields], line),
    );
    return map(
      [
        ['nodes', list(items, nodes.line)],
        ['links', list(links, topology.line)],
      ],
      document.line,
    );
  }

  /** A setting is looked up in the node, its group, its kind and the defaults. So is each variable. */
  private container(name: string, node: DocumentNode, sections: Map<string, DocumentNode>): Container {
    const layers = [
      this.entries(node, `the node "${name}"`),
      this.entries(sections.get('defaults'), '"defaults"'),
    ];
    const setting = (key: string): string | undefined => {
      const value = layers.find((layer) => layer.has(key))?.get(key);
      return value && this.text(value, key);
    };
    for (const key of ['group', 'kind']) {
      const shared = this.entries(sections.get(`${key}s`), `"${key}s"`).get(setting(key) ?? '');
      layers.splice(-1, 0, this.entries(shared, `a ${key}`));
    }
    const env = new Map(layers.toReversed().flatMap((layer) => [...this.entries(layer.get('env'), '"env"')]));

    const fields = new Map<string, DocumentNode>();
    for (const [key, variable] of Object.entries(VARIABLES)) {
      const value = env.get(variable);
      const words = value && this.text(value, variable).match(/\S+/g);
      if (!words) continue;
      fields.set(
        key,
        key === 'prefixes'
          ? list(
              words.map((word) => scalar(word, value.line)),
              value.line,
            )
          : value,
      );
    }
    const runsRiftd = fields.size > 0 || /(^|\/)riftd[^/]*$/.test(setting('image') ?? '');
    return { name, line: node.line, runsRiftd, hasCommand: setting('cmd') !== undefined, fields };
  }

  private ownRouters(containers: Container[]): Container[] {
    const routers = containers.filter(({ runsRiftd }) => runsRiftd);
    this.remarkOn(
      containers.filter(({ runsRiftd }) => !runsRiftd),
      'Left out, as they do not run riftd',
    );
    this.remarkOn(
      routers.filter(({ hasCommand }) => hasCommand),
      'Taken without their "cmd"',
    );
    if (!routers.some(({ fields }) => fields.has('level'))) {
      this.remark(`No node has ${VARIABLES.level} in its "env", so none can find its level.`);
    }
    return routers;
  }

  /** A lab of other routers gives only its cabling. RIFT also needs a top, and something to route. */
  private standIns(containers: Container[], cables: End[][], place: DocumentNode): Container[] {
    const cabled = new Set(cables.flat().map(({ node }) => node));
    const routers = containers.filter(({ name }) => cabled.has(name));
    const tops = TOP_NAMES.map((pattern) => routers.filter(({ name }) => pattern.test(name))).find(
      (found) => found.length > 0,
    );
    if (!tops) {
      const cure = `name its nodes tof, top, superspine or spine, or give them ${VARIABLES.level}`;
      this.fail(place, `cannot tell the top of this fabric; ${cure}, and every router the image riftd`);
    }
    for (const { fields, line } of tops) fields.set('level', scalar('top-of-fabric', line));
    routers.forEach(({ fields, line }, index) => {
      const address = [16, 8, 0].map((shift) => ((index + 1) >> shift) & 255).join('.');
      fields.set('prefixes', list([scalar(`10.${address}/32`, line)], line));
    });
    this.remark('No node runs riftd, so it stands in for each, with an address from 10.0.0.1 on.');
    this.remarkOn(tops, 'Taken for the top of the fabric, by their names');
    this.remarkOn(
      containers.filter(({ name }) => !cabled.has(name)),
      'Left out, as they have no link',
    );
    return routers;
  }

  /** The links that join two nodes. */
  private cables(links: DocumentNode | undefined, names: Set<string>): End[][] {
    if (links && links.kind !== 'list') this.fail(links, '"links" must be a list');
    const lineOfPort = new Map<string, number>();
    return (links?.items ?? []).flatMap((link) => {
      const ends = this.ends(link);
      if (!ends || ends.some(({ node }) => OUTSIDE.includes(node))) {
        this.remark(`Left out the link on line ${link.line}, as it is no veth between two nodes.`);
        return [];
      }
      for (const end of ends) {
        if (!names.has(end.node)) this.fail(end, unknownNode(end.node, names));
        const port = `${end.node}:${end.port}`;
        if (lineOfPort.has(port))
          this.fail(end, `"${port}" already has a link, on line ${lineOfPort.get(port)}`);
        lineOfPort.set(port, end.line);
      }
      return [ends];
    });
  }

  private ends(link: DocumentNode): End[] | undefined {
    const fields = this.entries(link, 'a link');
    const [type, endpoints] = [fields.get('type'), fields.get('endpoints')];
    if (type && !/^veth(-stitch)?$/.test(this.text(type, 'type'))) return undefined;
    if (endpoints?.kind !== 'list' || endpoints.items.length !== 2) {
      this.fail(link, 'a link needs two "endpoints", such as ["spine1:eth1", "leaf1:eth1"]');
    }
    return endpoints.items.map((endpoint) => this.end(endpoint));
  }

  private end(endpoint: DocumentNode): End {
    const part = (key: string): string | undefined => {
      const value = this.entries(endpoint, 'an endpoint').get(key);
      return value && this.text(value, key);
    };
    const [node, port] =
      endpoint.kind === 'scalar' ? endpoint.text.split(/:(.*)/) : [part('node'), part('interface')];
    if (!node || !port)
      this.fail(endpoint, 'an endpoint names a node and an interface, such as "leaf1:eth1"');
    return { node, port, line: endpoint.line };
  }

  private remarkOn(containers: Container[], what: string): void {
    if (containers.length > 0) this.remark(`${what}: ${namesOf(containers)}.`);
  }

  /** A key with no value counts as absent. */
  private entries(value: DocumentNode | undefined, what: string): Map<string, DocumentNode> {
    if (!value || value.kind === 'null') return new Map();
    if (value.kind !== 'map') this.fail(value, `${what} must be a map`);
    return new Map([...value.entries].filter(([, entry]) => entry.kind !== 'null'));
  }

  private text(value: DocumentNode, key: string): string {
    return value.kind === 'scalar'
      ? value.text
      : this.fail(value, `"${key}" must be text, not a ${value.kind}`);
  }

  private fail({ line }: { line: number }, cause: string): never {
    throw badInputAt(this.fileName, line, cause);
  }
}
