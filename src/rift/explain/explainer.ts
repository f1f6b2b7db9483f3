import type { Explainer } from '../../protocol/explanation.ts';
import type { RiftInstance } from '../instance.ts';
import { explainLevel } from './level.ts';
import { explainLink } from './link.ts';
import { absenceAccount, routeAccount } from './route.ts';

export function riftExplainer(instance: RiftInstance): Explainer {
  return {
    route: (prefix) => routeAccount(instance, prefix),
    absence: (prefix, matchLength, isAsked) => absenceAccount(instance, prefix, matchLength, isAsked),
    link: (name) => explainLink(instance, name),
    level: () => explainLevel(instance),
  };
}
