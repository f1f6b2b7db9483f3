/** Brings what changed in the file and the flags into a configuration that was edited at run time. */
import { isDeepStrictEqual } from 'node:util';
import type { Path } from '../../protocol/operations.ts';
import type { DataTree } from '../../yang/instance.ts';
import { schemaAt } from '../path.ts';
import { type Change, changesBetween } from './diff.ts';
import { applyEdit, valueAt } from './edit.ts';

/** Where both sides changed a node, the source wins. The result is yet to be validated. */
export function reconcile(running: DataTree, oldSource: DataTree, source: DataTree): DataTree {
  if (isDeepStrictEqual(running, oldSource)) return source;
  let tree = running;
  for (const { path, after } of changesBetween(oldSource, source)) {
    if (after === undefined) {
      tree = applyEdit(tree, { operation: 'remove', path });
    } else {
      const whole = deletedAncestor(tree, path) ?? path;
      tree = applyEdit(tree, { operation: 'replace', path: whole, value: valueAt(source, whole) });
    }
  }
  return tree;
}

/** An entry that was deleted at run time comes back whole, and not as the one leaf that changed. */
function deletedAncestor(tree: DataTree, path: Path): Path | undefined {
  return path
    .map((_, index) => path.slice(0, index + 1))
    .find((part) => (part.at(-1)!.keys ?? schemaAt(part).row.presence) && valueAt(tree, part) === undefined);
}

/** The edits that turned `oldSource` into `running`, and no longer hold in `result`. */
export function overriddenEdits(running: DataTree, oldSource: DataTree, result: DataTree): Change[] {
  return changesBetween(oldSource, running).filter(
    ({ path, after }) => !isDeepStrictEqual(valueAt(result, path), after),
  );
}
