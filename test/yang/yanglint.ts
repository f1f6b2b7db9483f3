import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { yanglintArguments } from '../../scripts/yang/modules.ts';
import { SERVED } from '../../scripts/yang/served.ts';
import { tool } from '../support/needs.ts';

export const YANGLINT = [
  tool('yanglint'),
  { what: 'the published modules (../shared/yang or YANG_PATH)', present: SERVED.folders.every(existsSync) },
];

/** Has one yanglint print each JSON configuration again, or gives `undefined` for one that it refuses. */
export function reprint(texts: string[], format: 'json' | 'xml', source = SERVED) {
  const folder = mkdtempSync(join(tmpdir(), 'riftd-yanglint-'));
  try {
    const files = yanglintArguments([...source.modules, ...source.deviations], source.folders);
    const commands = [
      ...source.folders.map((path) => `searchpath ${path}`),
      ...files.filter((file) => file.endsWith('.yang')).map((file) => `add ${file}`),
      ...texts.map((text, index) => {
        writeFileSync(join(folder, `${index}.json`), text);
        return `data -t config -f ${format} -o ${index}.out ${index}.json`;
      }),
    ];
    const input = `${commands.join('\n')}\n`;
    spawnSync('yanglint', {
      input,
      cwd: folder,
      env: { ...process.env, HOME: folder, TZ: 'UTC' },
      maxBuffer: 1 << 28,
    });
    return texts.map((_, index) => readFileSync(join(folder, `${index}.out`), 'utf8') || undefined);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** What yanglint has against these documents, each in JSON or XML: nothing, if it accepts them all. */
export function complaints(type: 'data' | 'notif' | 'reply', texts: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'riftd-yanglint-'));
  try {
    const files = texts.map((text, index) => {
      const file = join(folder, `${index}.${text.startsWith('<') ? 'xml' : 'json'}`);
      writeFileSync(file, text);
      return file;
    });
    const modules = yanglintArguments([...SERVED.modules, ...SERVED.deviations], SERVED.folders);
    const { status, stderr } = spawnSync('yanglint', ['-t', type, ...modules, ...files], {
      encoding: 'utf8',
    });
    return status === 0 ? '' : `status ${status}: ${stderr}`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
