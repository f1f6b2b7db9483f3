/** The tunnel devices that riftd makes: one for equal settings. */
import { createHash } from 'node:crypto';
import { addressFamily, UNSPECIFIED } from '../../net/address.ts';
import type { Tunnel } from '../../protocol/forwarding.ts';
import { Failure } from '../../text/failure.ts';
import { ERRNO } from '../addon.ts';
import { deviceGroup } from '../device-group.ts';
import { describeError, type NetlinkChannel, type Request } from '../netlink/channel.ts';
import type { KernelError } from '../netlink/codec.ts';
import { addHiddenAddress, requestLinks, setEnabled } from '../netlink/link-messages.ts';
import { addVxlanDestination } from '../netlink/neighbor-messages.ts';
import {
  createDevice,
  decodeDevice,
  deleteDevice,
  type DeviceSettings,
  type KernelDevice,
  makeUnnumbered,
  requestDevice,
  setAlias,
  VXLAN_PORT,
} from '../netlink/tunnel-messages.ts';

const NAMES = { ip: 'IP-in-IP', gre: 'GRE', nvgre: 'NVGRE', vxlan: 'VXLAN' } as const;
const SERIAL_NUMBERS = 0x10000;
/** Linux lets only one device have a VNI. So each that sends has a spare one, which its destination overrides. */
const FIRST_SPARE_VNI = 0xfe0000;
const SPARE_VNI_ATTEMPTS = 16;

const keyOf = (settings: DeviceSettings): string =>
  JSON.stringify(
    Object.entries(settings)
      .filter(([, value]) => value !== undefined)
      .sort(),
  );
/** A device's alias, by which a later run knows what it was made for, and that it is unchanged. */
const sealOf = (settings: DeviceSettings, { fingerprint }: KernelDevice): string =>
  createHash('sha256').update(keyOf(settings)).update(fingerprint).digest('hex').slice(0, 32);
const sends = ({ destination }: Tunnel): boolean => destination !== UNSPECIFIED[addressFamily(destination)];
const sendsVxlan = (tunnel: Tunnel): boolean => tunnel.kind === 'vxlan' && sends(tunnel);

/** Another device has the same ends. */
export class Occupied extends Failure {}

function explain({ kind, id, source }: DeviceSettings, error: KernelError): Failure {
  const name = `${NAMES[kind]}${addressFamily(source) === 6 ? ' over IPv6' : ''}`;
  if (error.errno === ERRNO.EOPNOTSUPP) return new Failure(`this kernel has no ${name}`);
  if (error.errno === ERRNO.EADDRINUSE)
    return new Failure(`UDP port ${VXLAN_PORT} is in use, and cannot be shared`);
  if (error.errno !== ERRNO.EEXIST) return new Failure(describeError(error));
  return new Occupied(`another ${name} device has ${kind === 'vxlan' ? `the VNI ${id}` : 'the same ends'}`);
}

export class Devices {
  private readonly devices = new Map<string, KernelDevice & { settings: DeviceSettings }>();
  /** An earlier run's, which have not been asked for since. */
  private unclaimed: KernelDevice[];
  private serial: number;

  constructor(
    private readonly channel: NetlinkChannel,
    private readonly protocol: number,
  ) {
    this.unclaimed = channel
      .list(requestLinks, decodeDevice)
      .filter(({ group }) => group === deviceGroup(protocol));
    this.serial = Math.max(0, ...this.unclaimed.map(({ name }) => Number(name.split('-')[1]) || 0));
  }

  has(index: number): boolean {
    return [...this.devices.values()].some((device) => device.index === index);
  }

  /** Whether an earlier run left such a device, which has not been asked for since. */
  isUnclaimed(settings: DeviceSettings): boolean {
    return this.findUnclaimed(settings) !== undefined;
  }

  /** Makes the device or mends it, and gives its index. Throws a `Failure`. */
  open(settings: DeviceSettings): number {
    const key = keyOf(settings);
    if (!this.devices.has(key))
      this.devices.set(key, { ...(this.claim(settings) ?? this.create(settings)), settings });
    const { index } = this.devices.get(key)!;
    if (sendsVxlan(settings)) this.demand(settings, (writer) => addVxlanDestination(writer, index, settings));
    // Linux unwraps only what is sent to an assigned IPv6 address: a local route is not enough.
    if (settings.kind === 'ip' && !sends(settings) && addressFamily(settings.source) === 6)
      this.demand(settings, (writer) => addHiddenAddress(writer, index, settings.source));
    return index;
  }

  /** Deletes the other devices, or those of them that `among` chooses, and tells whether there were any. */
  keepOnly(
    kept: readonly DeviceSettings[],
    among: (settings: DeviceSettings) => boolean = () => true,
  ): boolean {
    const keys = new Set(kept.map(keyOf));
    return this.delete((key, { settings }) => !keys.has(key) && among(settings));
  }

  /** Tells whether there were any. */
  sweepUnclaimed(): boolean {
    const doomed = this.unclaimed.splice(0);
    this.channel.send(doomed, (writer, { index }) => deleteDevice(writer, index));
    return doomed.length > 0;
  }

  /** Deletes those that were changed, so that they are made anew. */
  audit(): void {
    if (this.devices.size === 0) return;
    const found = new Map(
      this.channel.list(requestLinks, decodeDevice).map((each) => [each.index, each.fingerprint]),
    );
    this.delete((_, { index, fingerprint }) => found.get(index) !== fingerprint);
  }

  private delete(
    isDoomed: (key: string, device: KernelDevice & { settings: DeviceSettings }) => boolean,
  ): boolean {
    const doomed = [...this.devices].filter(([key, device]) => isDoomed(key, device));
    for (const [key] of doomed) this.devices.delete(key);
    this.channel.send(doomed, (writer, [, { index }]) => deleteDevice(writer, index));
    return doomed.length > 0;
  }

  private findUnclaimed(settings: DeviceSettings): KernelDevice | undefined {
    return this.unclaimed.find((each) => each.alias === sealOf(settings, each));
  }

  private claim(settings: DeviceSettings): KernelDevice | undefined {
    const known = this.findUnclaimed(settings);
    const device = known && this.channel.ask((writer) => requestDevice(writer, known.name), decodeDevice);
    if (!device || device.fingerprint !== known.fingerprint) return undefined;
    this.unclaimed = this.unclaimed.filter((each) => each !== known);
    return device;
  }

  private create(settings: DeviceSettings): KernelDevice {
    const name = this.add(settings);
    const read = (): KernelDevice => {
      const device = this.channel.ask((writer) => requestDevice(writer, name), decodeDevice);
      if (!device) throw new Failure(`another program deleted ${name}`);
      return device;
    };
    const { index } = read();
    try {
      this.demand(settings, (writer) => makeUnnumbered(writer, index));
      this.demand(settings, (writer) => setEnabled(writer, index, true));
      const device = read();
      this.demand(settings, (writer) => setAlias(writer, index, sealOf(settings, device)));
      return device;
    } catch (error) {
      this.channel.send([index], deleteDevice);
      throw error;
    }
  }

  /** Gives its name. */
  private add(settings: DeviceSettings): string {
    for (let attempt = 1; ; attempt++) {
      this.serial = (this.serial + 1) % SERIAL_NUMBERS;
      const name = `riftd${this.protocol}-${this.serial}`;
      const actual = sendsVxlan(settings) ? { ...settings, id: FIRST_SPARE_VNI + this.serial } : settings;
      const error = this.channel.request((writer) =>
        createDevice(writer, name, deviceGroup(this.protocol), actual),
      );
      if (!error) return name;
      const again = error.errno === ERRNO.EEXIST && sendsVxlan(settings) && attempt < SPARE_VNI_ATTEMPTS;
      if (!again) throw explain(actual, error);
    }
  }

  private demand(settings: DeviceSettings, request: Request): void {
    const error = this.channel.request(request);
    if (error) throw explain(settings, error);
  }
}
