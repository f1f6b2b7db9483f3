/** The programs of `programs/`, which run inside a lab's nodes. Each prints lines of JSON, the first when it is ready. */
import { type ChildProcess, execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import type { Lab } from '../src/lab/lab.ts';
import type { LabNode } from '../src/lab/node.ts';
import { type CommandLine, oneLine } from '../src/lab/programs.ts';
import { Failure } from '../src/text/failure.ts';

export const sourceOf = (file: string): string => join(import.meta.dirname, 'programs', file);

export function compiled(lab: Lab, name: string): string {
  const output = join(lab.path, name);
  execFileSync('cc', ['-O2', '-o', output, sourceOf(`${name}.c`)]);
  return output;
}

export function script(name: string, ...parameters: (string | number)[]): CommandLine {
  return [
    process.execPath,
    '--import',
    import.meta.resolve('tsx'),
    sourceOf(`${name}.ts`),
    ...parameters.map(String),
  ];
}

export class Program {
  private readonly lines: AsyncIterator<string>;
  private readonly lastWords: Promise<string>;

  private constructor(private readonly child: ChildProcess) {
    this.lines = createInterface(child.stdout!)[Symbol.asyncIterator]();
    this.lastWords = text(child.stderr!);
  }

  static async start(node: LabNode, command: CommandLine): Promise<Program> {
    const program = new Program(node.spawn(command));
    await program.next();
    return program;
  }

  async next<Answer>(): Promise<Answer> {
    const { value, done } = await this.lines.next();
    if (done) throw new Failure(`a program of the benchmark has ended: ${oneLine(await this.lastWords)}`);
    return JSON.parse(value) as Answer;
  }

  ask<Answer>(order: string): Promise<Answer> {
    this.child.stdin!.write(`${order}\n`);
    return this.next();
  }
}
