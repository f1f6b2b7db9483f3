/**
 * A lab's namespaces have no names; processes hold them. All of the lab runs in one PID namespace,
 * so the kernel ends it all when that namespace's first process ends. That process, the keeper,
 * ends when its standard input closes, which happens however the lab's owner dies.
 */
import { type ChildProcess, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { Failure } from '../text/failure.ts';
import { identify, type ProcessIdentity } from './processes.ts';
import { type CommandLine, oneLine, searchPath, startProgram } from './programs.ts';

export interface Keeper {
  /** Holds the PID namespace, and a network namespace that belongs to no node: the hub. */
  keeper: ProcessIdentity;
  /** Outlives the keeper just long enough to remove the lab's directory. */
  janitor: ProcessIdentity;
  userNamespace: boolean;
}

const KEEPER_FLAGS = ['--net', '--pid', '--fork', '--kill-child'];
const USER_FLAGS = ['--user', '--map-root-user'];
const FOREVER = 'sleep 2147483647';

/** /proc is still the machine's at this point, so it shows the ID that the process has outside. */
const FIND_PID = 'read -r pid rest < /proc/self/stat';

const JANITOR = 'directory=$1; shift; trap : HUP INT PIPE TERM; "$@"; rm -rf -- "$directory"';

/** The shell stays, to collect the orphans of its namespace. */
const KEEPER = `${FIND_PID}; echo "$pid"; read -r order && [ "$order" = stay ] && ${FOREVER}; exit`;

/** Where a container forbids the mounts, only `ps` and /sys are the worse for it. */
const HOLDER = `set -e; ${FIND_PID}
{ mount -t proc proc /proc; mount -t sysfs sysfs /sys; hostname "$1"; } 2> /dev/null || true
shift
for setting; do echo "\${setting#*=}" > "/proc/sys/net/\${setting%=*}"; done
echo "$pid"; exec ${FOREVER}`;

/**
 * Only a child can be born into a PID namespace, so every command has a parent outside. Were that
 * nsenter, Ctrl-C would end it even when the command carries on.
 */
const PARENT = 'trap : INT QUIT; cd -- "$1" && shift && (exec "$@"); exit';

const NODE_SYSCTLS = [
  'ipv4/ip_forward=1',
  'ipv6/conf/all/forwarding=1',
  ...['all', 'default'].flatMap((scope) => [
    // It would drop IPv4 on unnumbered links.
    `ipv4/conf/${scope}/rp_filter=0`,
    // It would keep a new link silent for over a second.
    `ipv6/conf/${scope}/accept_dad=0`,
    `ipv6/conf/${scope}/keep_addr_on_down=1`,
    `ipv6/conf/${scope}/disable_ipv6=0`,
  ]),
];

/** Each of these forbids user namespaces when it has the value on the left. */
const RESTRICTIONS = [
  { sysctl: 'kernel.apparmor_restrict_unprivileged_userns', forbids: '1', allows: '0' },
  { sysctl: 'kernel.unprivileged_userns_clone', forbids: '0', allows: '1' },
  { sysctl: 'user.max_user_namespaces', forbids: '0', allows: '15000' },
];

function readSysctl(name: string): string | undefined {
  const path = `/proc/sys/${name.replaceAll('.', '/')}`;
  return existsSync(path) ? readFileSync(path, 'latin1').trim() : undefined;
}

export function cureForRefusal(valueOf: (sysctl: string) => string | undefined = readSysctl): string {
  const restriction = RESTRICTIONS.find(({ sysctl, forbids }) => valueOf(sysctl) === forbids);
  return restriction
    ? `run as root, or allow them with: sudo sysctl ${restriction.sysctl}=${restriction.allows}`
    : 'run as root, and in a container start it with --privileged';
}

/** Root in a container may lack the privilege too, and still be allowed a user namespace. */
export function needsUserNamespace(): boolean {
  const refusal = (flags: string[]): string | undefined => {
    const env = { PATH: searchPath() };
    const { status, stderr } = spawnSync('unshare', [...flags, ...KEEPER_FLAGS, '--mount', 'true'], { env });
    return status === 0 ? undefined : oneLine(String(stderr));
  };
  if (process.geteuid!() === 0 && refusal([]) === undefined) return false;
  const reason = refusal(USER_FLAGS);
  if (reason === undefined) return true;
  throw new Failure(`this system forbids user namespaces (${reason}); ${cureForRefusal()}`);
}

/** A holder prints its process ID once its namespaces are ready. It then no longer keeps us running. */
function readiness(child: ChildProcess): Promise<ProcessIdentity> {
  return new Promise((resolve, reject) => {
    let complaint = '';
    child.stderr!.on('data', (text) => (complaint += text));
    child.on('error', reject);
    child.on('close', () => reject(new Failure(`cannot make namespaces: ${oneLine(complaint)}`)));
    child.stdout!.once('data', (line) => {
      child.stdout!.destroy();
      child.stderr!.destroy();
      (child.stdin as Socket | null)?.unref();
      child.unref();
      resolve(identify(Number(line)));
    });
  });
}

/** After `stay`, the keeper no longer ends with this process. */
export async function startKeeper(
  directory: string,
  userNamespace: boolean,
): Promise<Keeper & { stay(): Promise<void> }> {
  const flags = [...(userNamespace ? USER_FLAGS : []), ...KEEPER_FLAGS];
  const keeper = ['unshare', ...flags, 'sh', '-c', KEEPER, 'riftlab-keeper'];
  const janitor = startProgram(['sh', '-c', JANITOR, 'riftlab', directory, ...keeper], { cwd: '/' });
  return {
    keeper: await readiness(janitor),
    janitor: identify(janitor.pid!),
    userNamespace,
    stay: () => new Promise((resolve) => janitor.stdin!.write('stay\n', () => resolve())),
  };
}

function enter(lab: Keeper, holder: ProcessIdentity, ...flags: string[]): CommandLine {
  const user = lab.userNamespace ? ['--user', '--preserve-credentials'] : [];
  return ['nsenter', `--target=${holder.pid}`, ...user, '--net', ...flags, '--'];
}

/** Goes before a command, to run it in the hub. */
export function inHub(lab: Keeper): CommandLine {
  return enter(lab, lab.keeper, '--pid');
}

/** Goes before a command, to run it in a node. */
export function inNode(lab: Keeper, holder: ProcessIdentity, workingDirectory: string): CommandLine {
  const nsenter = enter(lab, holder, '--pid', '--mount', '--uts', '--no-fork');
  return [...nsenter, 'sh', '-c', PARENT, 'riftlab', workingDirectory];
}

/** Makes the namespaces of a node, set up as a router. */
export function startHolder(lab: Keeper, hostname: string): Promise<ProcessIdentity> {
  const holder = ['unshare', '--net', '--mount', '--uts', 'sh', '-c', HOLDER, 'riftlab-node', hostname];
  return readiness(
    startProgram([...inHub(lab), ...holder, ...NODE_SYSCTLS], {
      cwd: '/',
      stdio: ['ignore', 'pipe', 'pipe'],
    }),
  );
}
