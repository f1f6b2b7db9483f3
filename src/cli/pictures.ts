/** The flags that ask for a picture, and the writing of its files. */
import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import type { Scene } from '../picture/scene.ts';
import { BadInput, Failure } from '../text/failure.ts';
import { systemErrorText } from '../text/system-error.ts';

const FORMATS = ['html', 'svg', 'dot'] as const;

export type PictureFlags = Partial<Record<(typeof FORMATS)[number], string>> & { json?: true };

export function withPictureOptions(command: Command): Command {
  return command
    .option('--html <file>', 'write a page on which to explore the fabric; - is standard output')
    .option('--svg <file>', 'write a picture')
    .option('--dot <file>', 'write a graph for Graphviz');
}

export const wantsPicture = (flags: PictureFlags): boolean =>
  FORMATS.some((format) => flags[format] !== undefined);

export function takesStandardOutput(flags: PictureFlags): boolean {
  const takers = FORMATS.filter((format) => flags[format] === '-');
  if (takers.length > (flags.json ? 0 : 1))
    throw new BadInput(`--${takers[0]} and --${takers[1] ?? 'json'} cannot both go to standard output`);
  return takers.length > 0;
}

export async function writePictures(scene: Scene, flags: PictureFlags): Promise<void> {
  const { RENDERERS } = await import('../picture/renderers.ts');
  for (const format of FORMATS) {
    const file = flags[format];
    if (file === undefined) continue;
    const text = RENDERERS[format](scene);
    try {
      if (file === '-') process.stdout.write(text);
      else writeFileSync(file, text);
    } catch (error) {
      throw new Failure(`cannot write ${file}: ${systemErrorText(error)}`);
    }
  }
}
