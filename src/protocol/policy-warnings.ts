/** Valid `ietf-routing-policy` data (RFC 9067) that cannot do what it seems to. */
import { listed } from '../text/words.ts';
import type { ConfigTree, Entry, Member } from '../yang/config-tree.ts';
import type { Finding } from './monitoring.ts';

type PolicyData = Member<ConfigTree, 'ietf-routing-policy:routing-policy'>;
type DefinitionData = Entry<Member<PolicyData, 'policy-definitions'>, 'policy-definition'>;
type StatementData = Entry<Member<DefinitionData, 'statements'>, 'statement'>;

/** A place that names a chain of policies. */
export interface PolicyUse {
  /** As in "the redistribution of kernel into RIFT instance rift". */
  readonly title: string;
  readonly names?: readonly string[];
  readonly byDefault?: 'accept-route' | 'reject-route';
}

const resultOf = ({ actions }: StatementData): string | undefined => actions?.['policy-result'];
const isFinal = (statement: StatementData): boolean =>
  resultOf(statement) !== undefined && Object.keys(statement.conditions ?? {}).length === 0;

function policyStatementsOf(tree: ConfigTree): Map<string, readonly StatementData[]> {
  const definitions =
    tree['ietf-routing-policy:routing-policy']?.['policy-definitions']?.['policy-definition'];
  return new Map(definitions?.map(({ name, statements }) => [name, statements?.statement ?? []]));
}

export function* policyWarnings(tree: ConfigTree, uses: readonly PolicyUse[]): Generator<Finding> {
  const check = 'policy-without-result';
  const policies = policyStatementsOf(tree);
  for (const { title, names = [], byDefault } of uses) {
    const statements = names.flatMap((name) => policies.get(name)!);
    const canAccept =
      byDefault === 'accept-route' || statements.some((each) => resultOf(each) === 'accept-route');
    // A statement that rejects everything says that this is meant.
    if (names.length === 0 || canAccept || statements.some(isFinal)) continue;
    yield {
      check,
      problem: `${title} lets no route through, as no statement of policy ${listed(names, 6, 'or')} has the policy-result accept-route`,
      cure: 'Add that result to a statement: a route that gets none is rejected.',
    };
  }

  // A policy without a result is of use in a chain, where it can change routes for a later one to accept.
  const chained = new Set(uses.flatMap(({ names = [] }) => names));
  for (const [name, statements] of policies) {
    if (!chained.has(name) && !statements.some(resultOf)) {
      const problem = `policy ${name} can give no result, as none of its statements has a policy-result`;
      yield { check, problem, cure: 'Add accept-route or reject-route to a statement.' };
    }
    const final = statements.findIndex(isFinal);
    if (final >= 0 && final < statements.length - 1) {
      yield {
        check: 'setting-ignored',
        problem: `in policy ${name}, no route gets past statement ${statements[final]!.name} to those after it`,
        cure: 'Give that statement a condition, or move it to the end.',
      };
    }
  }
}
