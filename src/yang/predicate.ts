import type { Instance } from './instance.ts';

/** A `must` or `when` of the schema, as code. */
export interface Predicate {
  /** The XPath that it stands for, with each run of white space as one space. */
  readonly expression: string | RegExp;
  /** Tells the user the rule. */
  readonly rule: string;
  /** Gets the constrained node, which is empty if the data lacks it. For a choice, gets the parent. */
  holds(node: Instance): boolean;
}
