/** `riftctl decode`: prints the packets of a capture as they arrive, then says what was amiss. */
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { DatagramFinder } from '../../capture/datagrams.ts';
import { CaptureFile } from '../../capture/file.ts';
import { KNOWN_LINK_TYPES } from '../../capture/link.ts';
import { BadInput, Failure } from '../../text/failure.ts';
import { printable } from '../../text/printable.ts';
import { systemErrorText } from '../../text/system-error.ts';
import { counted, type Dissector } from './dissector.ts';
import { IsisDissector } from './isis.ts';
import { type KeySources, loadKeys } from './keys.ts';
import { jsonLine, type Packet, textLine } from './lines.ts';
import { RiftDissector } from './rift.ts';
import { RipDissector } from './rip.ts';

export interface DecodeOptions extends KeySources {
  readonly json?: true;
}

export async function decode(path: string, options: DecodeOptions): Promise<void> {
  const name = path === '-' ? 'standard input' : path;
  const keys = await loadKeys(options);
  const dissectors: Dissector[] = [new RiftDissector(keys), new RipDissector(keys?.rip)];
  const isis = new IsisDissector(keys?.isis);
  const lineOf = options.json ? jsonLine : textLine;
  let output = '';
  let packets = 0;
  const offer = <Kind extends Packet>(packet: Kind, candidates: readonly Dissector<Kind>[]): void => {
    for (const dissector of candidates) {
      const dissection = dissector.dissect(packet);
      if (!dissection) continue;
      output += `${lineOf(packet, dissection)}\n`;
      packets++;
      return;
    }
  };
  const finder = new DatagramFinder(
    (datagram) => offer(datagram, dissectors),
    (packet) => offer(packet, [isis]),
  );
  const flush = async (): Promise<void> => {
    const text = output;
    output = '';
    if (text !== '' && !process.stdout.write(text)) await once(process.stdout, 'drain');
  };

  const file = new CaptureFile(name, (frame, number) => finder.add(frame, number));
  let ending: Failure | undefined;
  try {
    for await (const piece of piecesOf(path, name)) {
      file.push(piece);
      await flush();
    }
    file.end();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    ending = error;
  }
  finder.end();
  await flush();

  const say = (words: string): void =>
    void process.stderr.write(`riftctl: ${printable(`${name}: ${words}`)}\n`);
  for (const { notes, findings } of [...dissectors, isis].map((dissector) => dissector.conclude())) {
    [...notes, ...findings].forEach(say);
    if (findings.length > 0) process.exitCode = 1;
  }
  if (finder.unreadable.size > 0) {
    const frames = [...finder.unreadable.values()].reduce((sum, count) => sum + count);
    const types = [...finder.unreadable.keys()].join(', ');
    const words = `${counted(frames, 'frame')} of link type ${types} passed over; only ${KNOWN_LINK_TYPES} are read`;
    if (frames === file.frames && !ending) throw new BadInput(`${name}: ${words}`);
    say(words);
  }
  if (ending) throw ending;
  if (packets === 0) say(`no routing packet in ${counted(file.frames, 'frame')}`);
}

async function* piecesOf(path: string, name: string): AsyncGenerator<Buffer> {
  if (path === '-' && process.stdin.isTTY)
    throw new BadInput(`${name} is a terminal; pipe a capture into it`);
  try {
    yield* path === '-' ? process.stdin : createReadStream(path);
  } catch (error) {
    throw new BadInput(`${name}: cannot be read: ${systemErrorText(error)}`);
  }
}
