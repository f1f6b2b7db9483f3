/** What management asks a router to do, beside reading and configuring. */
import { BadInput } from '../text/failure.ts';
import type { DataTree } from '../yang/instance.ts';

export interface PathStep {
  /** The member's name in RFC 7951 JSON: with its module only where that differs from the parent's. */
  readonly member: string;
  /** Picks one entry of a list by its keys in the schema's order, or of a leaf-list by its value. */
  readonly keys?: readonly string[];
}

/** From the top of the data. It fits the schema, and its keys are canonical. */
export type Path = readonly PathStep[];

/** An RPC or an action. */
export interface Invocation {
  /** Its last step is the operation. */
  readonly path: Path;
  /** Valid and canonical, without defaults. */
  readonly input: DataTree;
  readonly batch?: RouteBatch;
}

/** The routes of a long `route-add`, whose input then lists only one of each kind. */
export interface RouteBatch {
  readonly indexes: Float64Array;
  /** For each, the position in the input of the route that it is otherwise like. */
  readonly templates: Uint32Array;
  /** End to end. */
  readonly prefixes: string;
}

/** An RPC's input names something that is not there. */
export class MissingData extends BadInput {
  constructor(
    message: string,
    /** The `error-app-tag` that the RPC's model asks for. */
    readonly appTag?: string,
  ) {
    super(message);
  }
}

/** The entry that an action was aimed at is not there. */
export class NoSuchTarget extends BadInput {}
