import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { restconfInvoke, restconfRequest } from '../../src/management/client.ts';
import { eventually, Machine, NAMESPACES } from '../system/daemon-fixture.ts';
import { needs } from '../support/needs.ts';
import type { Witness } from './witness.ts';

const FORMATS = ['json', 'xml'];

/** A real daemon whose answers, through RESTCONF, go to the witness. */
export class Watched {
  constructor(
    private readonly witness: Witness,
    readonly socket: string,
  ) {}

  /** Reads the whole datastore, until its JSON holds each of these. */
  async state(...awaited: (string | RegExp)[]) {
    const read = async (format) =>
      text(
        await restconfRequest(this.socket, '/restconf/data', { accept: `application/yang-data+${format}` }),
      );
    const json = await eventually(async () => {
      const body = await read('json');
      for (const each of awaited) expect(body).toMatch(each);
      return JSON.stringify(JSON.parse(body)['ietf-restconf:data']);
    });
    this.witness.state(json, (await read('xml')).replace(/^<data [^>]*>|<\/data>\s*$/g, ''));
  }

  async rpc(name: string, input = {}) {
    const output = await restconfInvoke(
      this.socket,
      `/restconf/operations/${name}`,
      name.split(':')[0],
      input,
    );
    this.witness.operation([name], input, output);
  }

  /** Gives a function that waits until a notification like this has come, and shows all so far. */
  async subscribe() {
    const [json, xml] = await Promise.all(FORMATS.map((format) => this.stream(format)));
    return async (awaited: RegExp) => {
      await eventually(() => {
        expect(json.join('\n')).toMatch(awaited);
        expect(xml).toHaveLength(json.length);
      });
      json.forEach((line, i) => {
        const event = JSON.parse(line)['ietf-restconf:notification'];
        delete event.eventTime;
        this.witness.notification(event, xml[i].replace(/^.*?<\/eventTime>|<\/notification>$/g, ''));
      });
    };
  }

  private async stream(format: string) {
    const path = `/restconf/streams/NETCONF/${format}`;
    const response = await restconfRequest(this.socket, path, { accept: 'text/event-stream', patient: true });
    onTestFinished(() => void response.destroy());
    const events: string[] = [];
    createInterface(response)
      .on('error', () => {})
      .on('line', (line) => line.startsWith('data: ') && events.push(line.slice('data: '.length)));
    return events;
  }
}

export async function loneMachine(context) {
  needs(context, ...NAMESPACES);
  return Machine.make();
}

export async function startWith(witness: Witness, machine: Machine, yaml: string) {
  const file = join(machine.directory, 'riftd.yaml');
  writeFileSync(file, yaml);
  await machine.start(['--config', file]);
  return new Watched(witness, machine.socket);
}
