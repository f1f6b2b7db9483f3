// The notices that must go wherever the bundle goes.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^(licen[cs]e|copying)/i.test(each));
  const text = file
    ? readFileSync(join(folder, file), 'utf8').trim()
    : `By ${author?.name ?? author}. Its package names this licence, and has no file with the text.`;
  return `== ${name} ${version} (${license}) ==\n\n${text}\n`;
}

/** `inputs` are the paths of the files that were bundled. */
export function bundledLicences(inputs) {
  const folders = inputs.flatMap((file) => file.match(/^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  return [...new Set(folders)].sort().map(noticeOf).join('\n');
}
