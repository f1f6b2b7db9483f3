/** One pass over one link: makes what its configuration states, and undoes what that no longer does. */
import { type Address, addressFamily, formatAddress } from '../../net/address.ts';
import { prefixOf } from '../../net/prefix.ts';
import type { LinkAddress } from '../../protocol/host.ts';
import { changeAddress, IFA_F, type KernelAddress } from '../netlink/link-messages.ts';
import { deleteNeighbor, type Neighbor, NUD, writeNeighbor } from '../netlink/neighbor-messages.ts';
import type { InterfaceConfig } from './config.ts';
import type { Device, Refusal } from './device.ts';
import { type LinkChanges, noChanges } from './journal.ts';
import { typesOf } from './link-type.ts';
import {
  satisfies,
  type Setting,
  SETTING_NAMES,
  type SettingName,
  SETTINGS,
  type SettingValue,
} from './settings.ts';

type Wanted = Pick<InterfaceConfig, 'settings' | 'addresses' | 'neighbors'>;

const NOTHING: Wanted = { settings: {}, addresses: [], neighbors: [] };

const textOf = ({ address, prefixLength }: LinkAddress): string =>
  `${formatAddress(address)}/${prefixLength}`;
const subnetOf = ({ address, prefixLength }: LinkAddress): string => prefixOf(address, prefixLength);
const pathOf = (list: string, key: Address): string =>
  `ipv${addressFamily(key)}/${list}=${formatAddress(key)}`;

export class LinkUpdate {
  /** What is to be undone after this pass. */
  readonly changes = noChanges();
  /** The causes, by the path of the setting. */
  readonly refusals = new Map<string, string>();

  constructor(
    private readonly device: Device,
    private readonly earlier: LinkChanges,
  ) {}

  /** `leaves` names the settings, by their leaf, that are not to be touched this time. */
  run(config: InterfaceConfig | undefined, leaves: (leaf: string) => boolean): void {
    const wanted = config && this.fitsType(config.type) ? config : NOTHING;
    for (const name of SETTING_NAMES) {
      if (leaves(SETTINGS[name].leaf)) this.keep(name);
      else this.updateSetting(name, wanted.settings[name]);
    }
    this.updateAddresses(wanted.addresses);
    this.updateNeighbors(wanted.neighbors);
  }

  /** RFC 8343 section 5: configuration for another type of link is not applied. */
  private fitsType(type: string): boolean {
    const types = typesOf(this.device.link);
    return (
      types.includes(type) || this.attempt('type', `the link is of type ${types[0]}, so nothing is applied`)
    );
  }

  /** Tells whether the change was made. */
  private attempt(path: string, refusal: Refusal): boolean {
    if (refusal !== undefined) this.refusals.set(path, refusal);
    return refusal === undefined;
  }

  private keep(name: SettingName): void {
    if (this.earlier.settings[name]) this.changes.settings[name] = this.earlier.settings[name];
  }

  private updateSetting(name: SettingName, wanted: SettingValue | undefined): void {
    const earlier = this.earlier.settings[name];
    if (wanted === undefined && !earlier) return;
    const setting: Setting = SETTINGS[name];
    const current = setting.read(this.device);
    // A value that somebody else has changed since is theirs, and is what a later deletion returns to.
    const ours = earlier?.written === current ? earlier : undefined;
    const target = wanted ?? ours?.found;
    if (target === undefined) return;
    const written = typeof target === 'boolean' ? Number(target) : target;
    if (satisfies(current, target) || !this.attempt(setting.leaf, setting.write(this.device, written))) {
      if (ours) this.keep(name);
    } else if (wanted !== undefined) {
      this.changes.settings[name] = { found: ours?.found ?? current ?? written, written };
    }
  }

  private updateAddresses(wanted: readonly LinkAddress[]): void {
    if (wanted.length === 0 && Object.keys(this.earlier.addresses).length === 0) return;
    const { device } = this;
    const present = device.addresses();
    const ours = present.filter((each) => this.earlier.addresses[textOf(each)] === each.createdAt);
    const [wantedTexts, presentTexts] = [new Set(wanted.map(textOf)), new Set(present.map(textOf))];
    const unwanted = new Set(ours.filter((each) => !wantedTexts.has(textOf(each))));
    const owned = new Set(ours.map(textOf));
    const remove = (address: KernelAddress): void => {
      unwanted.delete(address);
      if (this.attempt(pathOf('address', address.address), this.removeAddress(address)))
        owned.delete(textOf(address));
    };

    // Additions come first, so that the link is never bare. But a link has an IPv6 address only once.
    for (const each of wanted.filter((address) => !presentTexts.has(textOf(address)))) {
      if (addressFamily(each.address) === 6)
        [...unwanted].filter(({ address }) => address === each.address).forEach(remove);
      const refusal = device.change((writer, index) => changeAddress(writer, 'add', index, each));
      if (this.attempt(pathOf('address', each.address), refusal)) owned.add(textOf(each));
    }
    unwanted.forEach(remove);
    for (const each of device.addresses()) {
      if (owned.has(textOf(each))) this.changes.addresses[textOf(each)] = each.createdAt;
    }
  }

  /** The first IPv4 address of a subnet takes the others with it, unless `promote_secondaries` is on. */
  private removeAddress(address: KernelAddress): Refusal {
    const { device } = this;
    const remove = (): Refusal =>
      device.change((writer, index) => changeAddress(writer, 'delete', index, address));
    const isSecondary = (other: KernelAddress): boolean =>
      (other.flags & IFA_F.secondary) !== 0 && subnetOf(other) === subnetOf(address);
    const endangers =
      addressFamily(address.address) === 4 &&
      !device.sysctl(4, 'promote_secondaries') &&
      device.addresses().some(isSecondary);
    if (!endangers) return remove();
    const refusal = device.setSysctl(4, 'promote_secondaries', 1);
    if (refusal !== undefined) return `it would take the subnet's other addresses with it: ${refusal}`;
    const outcome = remove();
    device.setSysctl(4, 'promote_secondaries', 0);
    return outcome;
  }

  private updateNeighbors(wanted: readonly Neighbor[]): void {
    if (wanted.length === 0 && Object.keys(this.earlier.neighbors).length === 0) return;
    const permanent = this.device.neighbors().filter(({ state }) => state === NUD.permanent);
    const present = new Map(permanent.map(({ address, linkLayerAddress }) => [address, linkLayerAddress]));
    const wantedAddresses = new Set(wanted.map(({ address }) => address));
    const owned = this.changes.neighbors;
    for (const [address, linkLayerAddress] of present) {
      if (this.earlier.neighbors[formatAddress(address)] !== linkLayerAddress) continue;
      const removed =
        !wantedAddresses.has(address) &&
        this.attempt(
          pathOf('neighbor', address),
          this.device.change((writer, index) => deleteNeighbor(writer, index, address)),
        );
      if (!removed) owned[formatAddress(address)] = linkLayerAddress;
    }
    for (const neighbor of wanted) {
      const { address, linkLayerAddress } = neighbor;
      if (present.get(address) === linkLayerAddress) continue;
      const isForeign = present.has(address) && !owned[formatAddress(address)];
      const refusal = isForeign
        ? 'another program has a static entry for this address'
        : this.addNeighbor(neighbor);
      if (this.attempt(pathOf('neighbor', address), refusal))
        owned[formatAddress(address)] = linkLayerAddress;
    }
  }

  private addNeighbor(neighbor: Neighbor): Refusal {
    const { hardwareAddress } = this.device.link;
    if (!hardwareAddress) return 'the link has no link-layer addresses';
    // The kernel would cut a longer one short without a word.
    if (neighbor.linkLayerAddress.length !== hardwareAddress.length) {
      return `the link's link-layer addresses have ${hardwareAddress.split(':').length} octets`;
    }
    return this.device.change((writer, index) => writeNeighbor(writer, index, neighbor));
  }
}
