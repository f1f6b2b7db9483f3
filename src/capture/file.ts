/** Finds the frames in a capture while it arrives, and holds no more than one record of it. */
import { BadInput, Failure } from '../text/failure.ts';
import { type CaptureFormat, DamagedRecord, type Frame } from './frame.ts';
import { pcapFormat } from './pcap.ts';
import { pcapngFormat } from './pcapng.ts';

const MAGIC_SIZE = 4;
const GZIP_MAGIC = 0x1f8b;
const MAX_RECORD_MIB = 16;

export class CaptureFile {
  /** How many have been handed over. */
  frames = 0;
  private format: CaptureFormat | undefined;
  private pieces: Buffer[] = [];
  private received = 0;
  /** Where the next record starts. */
  private offset = 0;
  /** How much of it must be there before it is worth another look. */
  private wanted = MAGIC_SIZE;

  constructor(
    private readonly name: string,
    private readonly receive: (frame: Frame, number: number) => void,
  ) {}

  /** Hands over each frame that is now whole. Throws BadInput where the file stops making sense. */
  push(piece: Buffer): void {
    this.pieces.push(piece);
    this.received += piece.length;
    if (this.received - this.offset < this.wanted) return;
    let rest: Buffer = Buffer.concat(this.pieces);
    const format = (this.format ??= this.formatOf(rest));
    try {
      while (rest.length >= (this.wanted = nextSize(format, rest))) {
        const frame = format.read(rest.subarray(0, this.wanted));
        rest = rest.subarray(this.wanted);
        this.offset += this.wanted;
        if (frame) this.receive(frame, ++this.frames);
      }
    } catch (error) {
      if (!(error instanceof DamagedRecord)) throw error;
      throw new BadInput(`${this.name}: damaged at byte ${this.offset}, ${this.place}: ${error.message}`);
    }
    this.pieces = [rest];
  }

  /** Throws unless the file ends between two records. */
  end(): void {
    const { name, received, offset } = this;
    if (received === 0) throw new BadInput(`${name}: empty, and not a capture`);
    if (!this.format) throw this.notACapture();
    if (received === offset) return;
    throw new Failure(
      `${name}: cut short at byte ${received}, ${this.place}, inside a record that starts at byte ${offset}`,
    );
  }

  private get place(): string {
    return this.frames === 0 ? 'before the first frame' : `after frame ${this.frames}`;
  }

  private formatOf(start: Buffer): CaptureFormat {
    const format = pcapFormat(start) ?? pcapngFormat(start);
    if (format) return format;
    if (start.readUInt16BE(0) !== GZIP_MAGIC) throw this.notACapture();
    throw new BadInput(`${this.name}: compressed with gzip; pass it through zcat`);
  }

  private notACapture(): BadInput {
    return new BadInput(`${this.name}: neither pcap nor pcapng, as tcpdump -w and Wireshark write them`);
  }
}

function nextSize(format: CaptureFormat, rest: Buffer): number {
  if (rest.length < format.headSize) return format.headSize;
  const size = format.sizeOf(rest);
  if (size <= MAX_RECORD_MIB << 20) return size;
  throw new DamagedRecord(`a record of ${size} bytes is over the limit of ${MAX_RECORD_MIB} MiB`);
}
