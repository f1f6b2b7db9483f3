/** A fabric as it is drawn. This is plain data, which the page carries as JSON. Numbers are positions in its lists. */

export interface SceneNode {
  readonly name: string;
  readonly level?: number;
  readonly isLeaf: boolean;
  readonly state: 'up' | 'failed' | 'drained';
  /** It has a miscabled link whose far end is unknown. */
  readonly isMiscabled?: boolean;
  readonly prefixes: readonly number[];
  readonly routes: readonly SceneRoutes[];
}

/** The prefixes that share their next hops. Without links they are discarded. */
export interface SceneRoutes {
  readonly links: readonly number[];
  readonly shares: readonly number[];
  readonly prefixes: readonly number[];
}

export interface SceneLink {
  readonly ends: readonly [number, number];
  readonly state: 'up' | 'failed' | 'miscabled';
}

/** Every node is in one. */
export interface SceneGroup {
  readonly kind: 'plane' | 'pod';
  readonly name: string;
  readonly nodes: readonly number[];
}

export interface SceneFinding {
  readonly title: string;
  readonly lines: readonly string[];
  readonly replay: string;
  readonly failedLinks: readonly number[];
  readonly failedNodes: readonly number[];
  /** Traffic dies at its last node. */
  readonly path: readonly number[];
  readonly goal: number;
}

export interface Scene {
  readonly title: string;
  readonly summary: readonly string[];
  readonly notes: readonly string[];
  readonly nodes: readonly SceneNode[];
  readonly links: readonly SceneLink[];
  readonly groups: readonly SceneGroup[];
  /** Each with the next shorter one that covers it. */
  readonly prefixes: readonly { readonly text: string; readonly cover?: number }[];
  readonly findings: readonly SceneFinding[];
}

export function farEnd({ links }: Scene, link: number, node: number): number {
  const [a, b] = links[link]!.ends;
  return a === node ? b : a;
}
