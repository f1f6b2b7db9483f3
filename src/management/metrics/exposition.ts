/** Prometheus's text format, version 0.0.4. */
import type { Labels, Metric } from '../../protocol/monitoring.ts';
import { printable } from '../../text/printable.ts';

export const EXPOSITION_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

function labelText(labels: Labels): string {
  const pairs = Object.entries(labels).map(
    ([name, value]) => `${name}="${printable(value).replace(/["\\]/g, '\\$&')}"`,
  );
  return pairs.length > 0 ? `{${pairs.join()}}` : '';
}

/** Metrics of one name, such as those of several instances, are written as one. */
export function exposition(metrics: readonly Metric[]): string {
  const texts = new Map<string, string>();
  for (const { name, type, help, samples } of metrics) {
    const before = texts.get(name) ?? `# HELP riftd_${name} ${help}\n# TYPE riftd_${name} ${type}\n`;
    const lines = samples.map(
      ({ suffix = '', labels, value }) => `riftd_${name}${suffix}${labelText(labels)} ${value}\n`,
    );
    texts.set(name, before + lines.join(''));
  }
  return [...texts.values()].join('');
}
