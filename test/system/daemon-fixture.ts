/** Bare namespaces, in which a test starts riftd with its own flags and sees its exit status. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { needsUserNamespace } from '../../src/lab/namespaces.ts';
import { outcomeOf, outputOf, ownCommand, startProgram } from '../../src/lab/programs.ts';
import { scratchDirectory } from '../management/fixture.ts';
import { namespaces, tool } from '../support/needs.ts';

export const NAMESPACES = [namespaces(), tool('ip'), tool('nsenter')];
export const RIFTD = [process.execPath, ownCommand('riftd')];
export const RIFTCTL = [process.execPath, ownCommand('riftctl')];

export const run = (command, options = {}) => outcomeOf(startProgram(command, options));
export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });

/** What a command that refuses must do: one line, and nothing else. */
export function refusal(status, words) {
  const stderr = expect.toSatisfy((text) => /^rift(d|ctl): .+\n$/.test(text) && words.test(text), `${words}`);
  return { status, stdout: '', stderr };
}

const HOLD = 'echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad; ip link set lo up; echo; exec cat';

export class Machine {
  readonly directory = scratchDirectory();
  readonly socket = join(this.directory, 'run/riftd.sock');
  readonly stateDirectory = join(this.directory, 'state');
  readonly places = ['--socket', this.socket, '--state-dir', this.stateDirectory];
  programs = { riftd: RIFTD, riftctl: RIFTCTL };

  constructor(
    readonly pid: number,
    readonly enter: string[],
  ) {}

  /** One that is made `beside` another shares its user namespace, so that a link can join them. */
  static async make(beside?: Machine) {
    const unprivileged = needsUserNamespace();
    const user = unprivileged && !beside ? ['--map-root-user'] : [];
    const holder = startProgram([...(beside?.enter ?? []), 'unshare', ...user, '--net', 'sh', '-ec', HOLD]);
    onTestFinished(() => void holder.stdin.end());
    await once(holder.stdout, 'data');
    const asOwner = unprivileged ? ['--user', '--preserve-credentials'] : [];
    return new Machine(holder.pid, ['nsenter', `--target=${holder.pid}`, ...asOwner, '--net', '--']);
  }

  run(command) {
    return run([...this.enter, ...command]);
  }

  async output(command, input?: string) {
    return outputOf(await outcomeOf(startProgram([...this.enter, ...command]), input), command.join(' '));
  }

  ip(...lines) {
    return this.output(['ip', '-batch', '-'], `${lines.join('\n')}\n`);
  }

  /** The destinations of the kernel's routes that have this protocol number. */
  async kernelRoutes(protocol = 201) {
    const tables = ['-4', '-6'].map(async (family) => {
      const routes = JSON.parse(
        await this.output(['ip', family, '-json', 'route', 'show', 'proto', protocol]),
      );
      return routes.map(({ dst }) => dst);
    });
    return (await Promise.all(tables)).flat();
  }

  /** Writes a configuration around one RIFT instance, and gives the flags that name it. */
  configure(instance, routing = {}, others = {}) {
    const protocol = {
      type: 'ietf-rift:rift',
      name: 'rift',
      'ietf-rift:rift': [{ name: 'rift', ...instance }],
    };
    const protocols = { 'control-plane-protocol': [protocol] };
    const file = join(this.directory, 'riftd.json');
    const tree = { 'ietf-routing:routing': { 'control-plane-protocols': protocols, ...routing }, ...others };
    writeFileSync(file, JSON.stringify(tree));
    return ['--config', file];
  }

  /** Returns once the daemon answers. `wrapper` must leave the daemon its process ID. */
  async start(flags, wrapper = []) {
    const child = startProgram(
      [...this.enter, ...wrapper, ...this.programs.riftd, ...this.places, ...flags],
      {
        detached: false,
      },
    );
    const ended = once(child, 'close').then(([status]) => status);
    onTestFinished(async () => {
      child.kill('SIGKILL');
      await ended;
    });
    let printed = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
    await eventually(async () =>
      expect(await this.riftctl('show', 'node'), printed).toMatchObject({ status: 0 }),
    );
    return {
      pid: child.pid,
      ended,
      signal: (name) => child.kill(name),
      stop: (name = 'SIGTERM') => (child.kill(name), ended),
      /** Throws if the daemon has printed anything but log lines. */
      log: () =>
        printed
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line)),
    };
  }

  riftctl(...words) {
    return run([...this.programs.riftctl, ...words], { env: { RIFTD_SOCKET: this.socket } });
  }

  async show(...words) {
    return outputOf(await this.riftctl('show', ...words), `show ${words.join(' ')}`);
  }

  /** The RIFT instance in the JSON of `riftctl show`. */
  async instance(subject) {
    const { 'ietf-routing:routing': routing } = JSON.parse(await this.show(subject, '--json'));
    return routing['control-plane-protocols']['control-plane-protocol'][0]['ietf-rift:rift'][0];
  }
}

/** Two machines, joined by an unnumbered link between their eth0. */
export async function twoMachines() {
  const spine = await Machine.make();
  const leaf = await Machine.make(spine);
  await spine.ip(
    `link add eth0 index 10 type veth peer name eth0 index 20 netns ${leaf.pid}`,
    'link set eth0 up',
  );
  await leaf.ip('link set eth0 up', 'address add 10.0.0.2/32 dev lo', 'address add 2001:db8::2/128 dev lo');
  return { spine, leaf };
}

export const SPINE_FLAGS = ['--interfaces', 'eth*', '--level', '1', '--system-id', '1', '--name', 'spine'];
export const LEAF_FLAGS = ['--interfaces', 'eth0', '--level', 'leaf', '--system-id', '0x2', '--name', 'leaf'];

export function converged({ spine, leaf }, spineProtocol = 201) {
  return eventually(async () => {
    expect(await spine.kernelRoutes(spineProtocol)).toEqual(
      expect.arrayContaining(['10.0.0.2', '2001:db8::2']),
    );
    expect((await leaf.kernelRoutes()).filter((prefix) => prefix === 'default')).toHaveLength(2);
  });
}
