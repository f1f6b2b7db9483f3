/** `npm run qemu`: boots Debian's own kernel, which has VRFs, bonds, every tunnel and MPLS, and runs guest.ts on it. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { buildSync } from 'esbuild';
import { searchPath } from '../../src/lab/programs.ts';
import { REPOSITORY, tool } from '../support/needs.ts';

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'riftd-qemu');
const TOOLS = [
  'qemu-system-x86_64',
  'busybox',
  'depmod',
  'apt-get',
  'ip',
  'ping',
  'tcpdump',
  'nft',
  'vtysh',
  'curl',
  'openssl',
];
const PACKAGES =
  'qemu-system-x86 busybox-static kmod iproute2 iputils-ping tcpdump nftables frr curl openssl';
const PATIENCE_MS = 60 * 60_000;
/** Inside another virtual machine, KVM may be there and yet never get the kernel going. */
const KVM_PATIENCE_MS = 10_000;
const BOOTED = 'booted';

const env = { ...process.env, PATH: searchPath() };
const run = (program, args, options = {}) =>
  execFileSync(program, args, { env, encoding: 'utf8', ...options });
const quoted = (word) => `'${word.replaceAll("'", `'\\''`)}'`;

function fetchKernel() {
  const [name, version] =
    run('apt-cache', ['depends', 'linux-image-amd64']).match(/linux-image-(\d\S+)/) ?? [];
  if (!name) throw new Error("apt does not know Debian's linux-image-amd64: run apt-get update, on Debian");
  const root = join(CACHE, name);
  if (existsSync(root)) return { root, version };
  mkdirSync(CACHE, { recursive: true });
  const download = mkdtempSync(join(CACHE, 'download-'));
  run('apt-get', ['download', name], { cwd: download });
  run('dpkg-deb', ['--extract', readdirSync(download)[0], 'root'], { cwd: download });
  run('sh', ['-c', '[ -e lib ] || ln -s usr/lib lib'], { cwd: join(download, 'root') });
  run('depmod', ['--basedir', join(download, 'root'), version]);
  renameSync(join(download, 'root'), root);
  rmSync(download, { recursive: true });
  return { root, version };
}

/** It only makes this machine's files the root, read-only. The kernel then loads its other modules from the cache. */
function buildInitramfs(folder, { root, version }, command) {
  const needed = run('modprobe', [
    '-d',
    root,
    '-S',
    version,
    '--show-depends',
    '-a',
    'virtio_pci',
    '9pnet_virtio',
    '9p',
  ]);
  const modules = [...new Set(needed.match(/(?<=^insmod )\S+/gm))];
  const tree = join(folder, 'tree');
  mkdirSync(tree);
  const busybox = run('sh', ['-c', 'command -v busybox']).trim();
  for (const file of [busybox, ...modules]) cpSync(file, join(tree, basename(file)), { dereference: true });
  const script = (name, shell, lines) =>
    writeFileSync(join(tree, name), [`#!${shell}`, ...lines, ''].join('\n'), { mode: 0o755 });
  script('modprobe', '/bin/sh', [`exec /sbin/modprobe -d ${quoted(root)} "$@"`]);
  script('guest', '/bin/sh', [
    'echo /run/modprobe > /proc/sys/kernel/modprobe',
    `PATH=${quoted(env.PATH)} TMPDIR=/run ${command.map(quoted).join(' ')}`,
    'echo "exit status $?"',
    '/run/busybox poweroff -f',
  ]);
  script('init', '/busybox sh', [
    `echo ${BOOTED}`,
    ...modules.map((file) => `/busybox insmod /${basename(file)}`),
    '/busybox mkdir /host',
    '/busybox mount -t 9p -o ro,trans=virtio,cache=loose,msize=512000 host /host',
    ...Object.entries({ proc: 'proc', sys: 'sysfs', dev: 'devtmpfs', run: 'tmpfs' }).map(
      ([place, type]) => `/busybox mount -t ${type} ${type} /host/${place}`,
    ),
    '/busybox cp /busybox /modprobe /guest /host/run',
    // A chroot would not do: entering a lab's mount namespace leads back to the real root.
    'exec /busybox switch_root /host /run/guest',
  ]);
  run('sh', ['-c', 'busybox find . | busybox cpio -o -H newc > ../initramfs 2> /dev/null'], { cwd: tree });
  return join(folder, 'initramfs');
}

/** Gives `undefined` if the kernel did not come up. */
async function boot(kernel, initramfs, accel: 'kvm' | 'tcg') {
  const options = {
    accel,
    // In emulation the guest's clock counts instructions, so that no watchdog or hold time runs out on a slow machine.
    ...(accel === 'kvm' ? { cpu: 'host', smp: '2' } : { icount: 'shift=0' }),
    m: '3072',
    nic: 'none',
    display: 'none',
    serial: 'stdio',
    kernel: join(kernel.root, `boot/vmlinuz-${kernel.version}`),
    initrd: initramfs,
    append: 'console=ttyS0 quiet loglevel=1 panic=-1 mitigations=off',
    virtfs: 'local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap',
  };
  const flags = [
    '-nodefaults',
    '-no-reboot',
    ...Object.entries(options).flatMap(([name, value]) => [`-${name}`, value]),
  ];
  const qemu = spawn('qemu-system-x86_64', flags, {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: PATIENCE_MS,
  });
  const stuck = accel === 'kvm' ? setTimeout(() => qemu.kill('SIGKILL'), KVM_PATIENCE_MS) : undefined;
  let passed: boolean | undefined;
  createInterface(qemu.stdout).on('line', (line) => {
    clearTimeout(stuck);
    passed ||= line === 'exit status 0';
    if (line !== 'exit status 0' && line !== BOOTED) console.log(line);
  });
  await once(qemu, 'close');
  clearTimeout(stuck);
  return passed;
}

const missing = TOOLS.filter((name) => !tool(name).present);
if (missing.length > 0) {
  console.error(`cannot find ${missing.join(', ')}; on Debian: sudo apt install ${PACKAGES}`);
  process.exit(2);
}
const kernel = fetchKernel();
const folder = mkdtempSync(join(tmpdir(), 'riftd-qemu-'));
try {
  const outfile = join(folder, 'guest.mjs');
  buildSync({
    entryPoints: [join(import.meta.dirname, 'guest.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
  });
  // The lab looks for riftd beside its own code.
  symlinkSync(join(REPOSITORY, 'bin'), join(folder, 'bin'));
  const command = [process.execPath, outfile, REPOSITORY, kernel.root, ...process.argv.slice(2)];
  const initramfs = buildInitramfs(folder, kernel, command);
  let passed;
  for (const accel of existsSync('/dev/kvm') ? (['kvm', 'tcg'] as const) : (['tcg'] as const)) {
    console.error(`Booting Linux ${kernel.version} ${accel === 'kvm' ? 'with KVM' : 'in emulation'}...`);
    if ((passed = await boot(kernel, initramfs, accel)) !== undefined) break;
  }
  process.exitCode = passed ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true });
}
