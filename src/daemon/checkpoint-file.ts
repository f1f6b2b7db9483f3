/**
 * `checkpoint.json` in the state directory. It serves only within one boot, so it is rewritten in place and never
 * synced: the page cache outlives a process, and flash is spared. A checksum shows a write that was cut short.
 */
import { createHash } from 'node:crypto';
import { closeSync, constants, openSync, readFileSync, readlinkSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from '../protocol/host.ts';
import type { Checkpoint, CheckpointStore } from '../router/continuity.ts';
import { makeDirectory } from '../text/directory.ts';
import { messageOf } from '../text/failure.ts';
import { cannotWrite, STATE_DIRECTORY_MODE } from './state-file.ts';

const FORMAT = 1;

interface Content {
  /** Link indexes and the clock mean something only in one boot and one network namespace. */
  readonly place: string;
  readonly savedAt: number;
  readonly checkpoint: Checkpoint;
}

/** CLOCK_MONOTONIC, which all processes share. */
const monotonicMs = (): number => Number(process.hrtime.bigint() / 1_000_000n);
const checksumOf = (text: string): string => createHash('sha256').update(text).digest('hex');

function currentPlace(): string {
  return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${readlinkSync('/proc/self/ns/net')}`;
}

export class CheckpointFile implements CheckpointStore {
  readonly previous: CheckpointStore['previous'];
  private readonly path: string;
  private readonly place = currentPlace();
  private descriptor: number | undefined;
  private size = 0;
  private hasComplained = false;

  constructor(
    private readonly directory: string,
    private readonly log: Logger,
  ) {
    this.path = join(directory, 'checkpoint.json');
    try {
      this.previous = this.read();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return;
      log.warn(
        { file: this.path, cause: messageOf(error) },
        'the checkpoint cannot be used, so this is a cold start',
      );
    }
  }

  save(checkpoint: Checkpoint): void {
    if (Object.keys(checkpoint).length === 0) return this.remove();
    const content = JSON.stringify({
      place: this.place,
      savedAt: monotonicMs(),
      checkpoint,
    } satisfies Content);
    const text = Buffer.from(
      `{"format":${FORMAT},"checksum":"${checksumOf(content)}","content":${content}}\n`,
    );
    // Spaces cover the rest of a longer one, so that one write does it all.
    const bytes = Buffer.concat([text, Buffer.alloc(Math.max(0, this.size - text.length), ' ')]);
    try {
      if (this.descriptor === undefined) makeDirectory(this.directory, STATE_DIRECTORY_MODE);
      this.descriptor ??= openSync(this.path, constants.O_WRONLY | constants.O_CREAT, 0o600);
      this.size = bytes.length;
      // The write after a short one fails with the cause.
      for (let done = 0; done < bytes.length;)
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, done);
      this.hasComplained = false;
    } catch (error) {
      if (!this.hasComplained)
        this.log.warn(
          { file: this.path, cause: cannotWrite(this.path, error) },
          'cannot write the checkpoint, so a restart would be cold',
        );
      this.hasComplained = true;
      // An outdated one would bring back old nonces.
      this.remove();
    }
  }

  private close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private remove(): void {
    this.close();
    try {
      rmSync(this.path, { force: true });
      this.size = 0;
    } catch {
      // It grows too old within the hold time.
    }
  }

  private read(): CheckpointStore['previous'] {
    const bytes = readFileSync(this.path);
    this.size = bytes.length;
    const { format, checksum, content } = parse(bytes.toString());
    if (format !== FORMAT) throw new Error(`it has format ${format}, and this riftd reads format ${FORMAT}`);
    if (checksum !== checksumOf(JSON.stringify(content ?? null))) throw new Error('it is damaged');
    const { place, savedAt, checkpoint } = content!;
    const ageMs = monotonicMs() - savedAt;
    return place === this.place && ageMs >= 0 ? { checkpoint, ageMs } : undefined;
  }
}

function parse(text: string): { format?: number; checksum?: string; content?: Content } {
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw new Error('it is damaged');
  }
}
