/** The RPCs and the state of riftd-management. */
import type { Path } from '../../protocol/operations.ts';
import type { StateNode } from '../../protocol/state.ts';
import { decodeText } from '../../text/decode.ts';
import { parseDocument } from '../../text/document.ts';
import { formatCanonicalTime } from '../../text/time.ts';
import type { DataTree } from '../../yang/instance.ts';
import { schemaRoot } from '../../yang/schema.ts';
import { decodePartialText, decodeValue, validateText } from '../../yang/validate.ts';
import { ManagementError } from '../error.ts';
import { formatPath, hasEntries, leafValue, schemaAt } from '../path.ts';
import { parseDataPath } from '../restconf/uri.ts';
import { changesBetween, describeChange } from './diff.ts';
import { applyEdits, type Edit } from './edit.ts';
import { applyAsMeant, repeatedTimeouts } from './intent.ts';
import type { Client, Outcome, Transactions } from './transactions.ts';

export type Operation = (input: DataTree, client: Client) => Promise<StateNode | undefined>;

interface Input {
  readonly document?: string;
  readonly 'file-name'?: string;
  readonly path?: string;
  readonly operation?: 'merge' | 'replace' | 'delete';
  readonly value?: string;
  readonly revision?: number;
  readonly from?: number;
  readonly to?: number;
  readonly comment?: string;
  readonly 'dry-run'?: boolean;
  readonly 'confirm-timeout'?: number;
}

/** With an ID, a commit outlives its connection, and no other edit confirms it by accident. */
const PERSIST = 'riftd-management';

function outcomeState({ revision, changes, warnings }: Outcome): StateNode {
  return { revision, change: changes.map(describeChange), warning: [...new Set(warnings)] };
}

function editOfFile({ document = '', 'file-name': name = 'document', operation = 'replace' }: Input): Edit {
  const read = operation === 'merge' ? decodePartialText : validateText;
  return {
    operation,
    path: [],
    value: read(decodeText(Buffer.from(document, 'base64'), name), name, schemaRoot),
  };
}

function editOfNode({ path: pathText = '', operation = 'merge', value: text }: Input): Edit {
  const path = parseDataPath(pathText);
  if (operation === 'delete') return { operation, path };
  const node = schemaAt(path);
  if (!node.config)
    throw new ManagementError('invalid-value', `${node.name} is not configuration, and cannot be set`);
  const isEntry = path.at(-1)?.keys !== undefined;
  if (text === undefined && isEntry) return { operation, path };
  if (node.kind === 'leaf') return { operation, path, value: leafValue(node, text ?? '') };
  const content = parseDocument(text ?? '{}', 'value');
  if (isEntry || !hasEntries(node)) return { operation, path, value: decodeValue(content, node, 'text') };
  const entries = content.kind === 'list' ? content.items : [content];
  return { operation, path, value: entries.map((entry) => decodeValue(entry, node, 'text')) };
}

export function historyOperations(
  transactions: Transactions,
  readSource: () => Promise<DataTree>,
): Record<string, Operation> {
  const commit = async (
    edit: (running: DataTree) => DataTree,
    input: Input,
    client: Client,
  ): Promise<StateNode> => {
    const { comment, 'dry-run': dryRun, 'confirm-timeout': seconds } = input;
    const confirm = seconds === undefined ? undefined : { seconds, persist: PERSIST };
    // A second tentative change joins the first, and both are undone together.
    const persistId = confirm && transactions.probation?.persist === PERSIST ? PERSIST : undefined;
    return outcomeState(await transactions.commit(edit, { ...client, comment, dryRun, confirm, persistId }));
  };
  const operations: Record<string, (input: Input, client: Client) => Promise<StateNode> | Promise<void>> = {
    apply: (input, client) => commit((tree) => applyAsMeant(tree, editOfFile(input)), input, client),
    async edit(input, client) {
      let repeated: Path[] = [];
      const edited = (running: DataTree): DataTree => {
        const edit = editOfNode(input);
        const tree = applyAsMeant(running, edit);
        repeated = repeatedTimeouts(running, tree, edit);
        return tree;
      };
      const outcome = await commit(edited, input, client);
      // A timeout starts when its value changes, and by way of `infinity` the drain has no gap.
      const endless = repeated.map((path): Edit => ({ operation: 'replace', path, value: 'infinity' }));
      if (repeated.length > 0 && !input['dry-run'])
        await transactions.passThrough((tree) => applyEdits(tree, endless));
      return { ...outcome, restarted: repeated.map(formatPath) };
    },
    rollback(input, client) {
      const { revision = transactions.history.latest.id - 1 } = input;
      const comment = `back to revision ${revision}`;
      return commit(() => transactions.history.treeOf(revision), { comment, ...input }, client);
    },
    confirm: async (_, client) =>
      void (await transactions.commit((tree) => tree, { ...client, persistId: PERSIST })),
    cancel: (_, client) => transactions.cancel({ ...client, persistId: PERSIST }),
    reload: async () => outcomeState(await transactions.reload(await readSource())),
    async diff({ from, to }) {
      const { history } = transactions;
      const before = from === undefined ? history.source : history.treeOf(from);
      return { change: changesBetween(before, history.treeOf(to ?? history.latest.id)).map(describeChange) };
    },
  };
  return Object.fromEntries(
    Object.entries(operations).map(([name, run]) => [`riftd-management:${name}`, run as Operation]),
  );
}

export function historyState({ history: { ledger }, probation }: Transactions): StateNode {
  const deadline = probation && formatCanonicalTime(probation.deadline);
  return {
    'riftd-management:history': {
      revision: ledger.revisions.map((revision) => ({ ...revision })),
      unconfirmed: probation && { fallback: ledger.fallback, deadline },
    },
  };
}
