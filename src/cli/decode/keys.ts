/** The keys that `riftctl decode` is given. No error repeats any part of one, as it may be the secret. */
import { ALWAYS, type HashName, type Key } from '../../protocol/keys.ts';
import { normalizeText, readText } from '../../text/decode.ts';
import { BadInput } from '../../text/failure.ts';

export interface KeySources {
  readonly key?: readonly string[];
  readonly keyFile?: readonly string[];
  readonly config?: readonly string[];
}

/** An outer key ID means something only on its link, so several keys may have the same. */
export interface RiftKeys {
  readonly outer: readonly Key[];
  readonly origin: readonly Key[];
}

export interface Keys extends RiftKeys {
  readonly rip: readonly Key[];
  readonly isis: readonly Key[];
}

const LARGEST_ID = 0xffffff;
const HMACS: readonly HashName[] = ['sha1', 'sha224', 'sha256', 'sha384', 'sha512'];
const HASHES: readonly HashName[] = [...HMACS, 'md5', 'cleartext'];

/** Undefined if no source is named. */
export async function loadKeys({
  key = [],
  keyFile = [],
  config = [],
}: KeySources): Promise<Keys | undefined> {
  if (key.length + keyFile.length + config.length === 0) return undefined;
  const loose = [
    ...key.map((text, index) => parseKey(text, key.length > 1 ? `--key number ${index + 1}` : '--key')),
    ...keyFile.flatMap(readKeyFile),
  ];
  const configured = await Promise.all(config.map(configuredKeys));
  // In RIFT, the key ID 0 means that there is no key.
  const forRift = loose.filter(({ id, hash }) => id > 0 && HMACS.includes(hash));
  return {
    rip: [...loose, ...configured.flatMap(({ rip }) => rip)],
    isis: [...loose, ...configured.flatMap(({ isis }) => isis)],
    outer: [...forRift, ...configured.flatMap(({ outer }) => outer)],
    origin: [...forRift, ...configured.flatMap(({ origin }) => origin)],
  };
}

function parseKey(text: string, place: string): Key {
  const refuse = (cause: string): never => {
    throw new BadInput(`${place}: ${cause}`);
  };
  const [, id = '', algorithm = '', hex, secret = ''] =
    /^([^:]*):([^:]*):(hex:)?(.*)$/s.exec(text) ?? refuse('a key is written ID:ALGORITHM:SECRET');
  if (!/^(\d+|0x[\da-f]+)$/i.test(id) || +id > LARGEST_ID) {
    refuse(`the key ID must be a number from 0 to ${LARGEST_ID}`);
  }
  const hash =
    HASHES.find((name) => name === algorithm.toLowerCase().replace(/^hmac|-/g, '')) ??
    refuse(
      `the algorithm must be one of ${HASHES.map((name) => name.replace('sha', 'hmac-sha-')).join(', ')}`,
    );
  if (secret === '') refuse('the secret is empty');
  if (hex && !/^([\da-f]{2}:?)+$/i.test(secret))
    refuse('"hex:" must be followed by pairs of hexadecimal digits');
  const bytes = hex ? Buffer.from(secret.replaceAll(':', ''), 'hex') : Buffer.from(secret);
  return { id: +id, hash, secret: bytes, send: ALWAYS, accept: ALWAYS };
}

function readKeyFile(path: string): Key[] {
  const keys = normalizeText(readText(path))
    .split('\n')
    .map((line) => line.trim())
    .flatMap((line, index) =>
      line === '' || line.startsWith('#') ? [] : parseKey(line, `${path}:${index + 1}`),
    );
  if (keys.length === 0) throw new BadInput(`${path}: holds no key`);
  return keys;
}

async function configuredKeys(path: string): Promise<Keys> {
  // The schema comes with this module.
  const { routerConfigIn } = await import('./configuration.ts');
  const router = routerConfigIn(path);
  const instances = router.rift.map(({ config }) => config);
  const interfaces = instances.flatMap((instance) => [
    ...instance.interfaces.values(),
    ...instance.interfacePatterns.map(({ settings }) => settings),
  ]);
  const outer = [...new Set(interfaces.flatMap(({ security }) => security.keys))];
  const origin = instances.flatMap(({ tieSecurity }) => tieSecurity.keys);
  const rip = (router.rip ?? []).flatMap(({ interfaces }) =>
    [...interfaces.values()].flatMap(({ keys }) => keys),
  );
  const isis = (router.isis ?? [])
    .flatMap((instance) => [instance, ...instance.circuits.values()])
    .flatMap(({ at }) => [...at[1].keys, ...at[2].keys]);
  if (outer.length + origin.length + rip.length + isis.length === 0)
    throw new BadInput(`${path}: gives no protocol a key`);
  return { outer, origin, rip, isis: [...new Set(isis)] };
}
