/** Where a lab keeps its record, and its nodes their configurations, sockets and logs. */
import {
  existsSync,
  lstatSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { BadInput, Failure, messageOf } from '../text/failure.ts';
import { systemErrorText } from '../text/system-error.ts';
import type { Keeper } from './namespaces.ts';
import type { LabLink } from './plan.ts';
import { identify, isAlive, type ProcessIdentity } from './processes.ts';
import type { CommandLine } from './programs.ts';

export interface NodeRecord {
  name: string;
  holder: ProcessIdentity;
  command: CommandLine;
  /** The parent of the command, while that runs. */
  parent?: ProcessIdentity;
}

/** What another process needs to work with a lab that is up. */
export interface LabRecord extends Keeper {
  nodes: NodeRecord[];
  links: LabLink[];
}

/** Until the lab is up, `owner` is the process that builds it. After that it is the keeper. */
interface RecordFile {
  version: number;
  owner: ProcessIdentity;
  lab?: LabRecord;
}

const RECORD_VERSION = 1;
const LAB_NAME = /^\w[\w.-]{0,31}$/;

const folderPrefix = (): string => `riftlab-${process.geteuid!()}-`;
const OTHER_FOLDER = 'set TMPDIR to another folder';

function isPrivateFolder(path: string): boolean {
  const found = lstatSync(path, { throwIfNoEntry: false });
  return (
    found !== undefined &&
    found.isDirectory() &&
    found.uid === process.geteuid!() &&
    (found.mode & 0o077) === 0
  );
}

function makeDraftFolder(): string {
  try {
    return mkdtempSync(resolve(tmpdir(), '.riftlab-'));
  } catch (error) {
    throw new Failure(`cannot make a folder in ${tmpdir()}: ${systemErrorText(error)}; ${OTHER_FOLDER}`);
  }
}

export class LabDirectory {
  readonly path: string;
  private readonly recordPath: string;

  constructor(readonly labName: string) {
    if (!LAB_NAME.test(labName)) {
      throw new BadInput(`"${labName}" cannot name a lab: use up to 32 letters, digits, "_", "-" and "."`);
    }
    this.path = resolve(tmpdir(), folderPrefix() + labName);
    this.recordPath = join(this.path, 'lab.json');
  }

  /** Takes the name, clearing away what a crash or a reboot left under it. */
  claim(): void {
    const taken = new Failure(
      `the lab "${this.labName}" is already up; end it, or choose another with --lab`,
    );
    const file = this.read();
    if (file && isAlive(file.owner)) throw taken;
    if (file) this.remove();
    // A rename is atomic and fails on a folder that has content, so of two rivals only one wins.
    const draft = makeDraftFolder();
    writeFileSync(
      join(draft, 'lab.json'),
      JSON.stringify({ version: RECORD_VERSION, owner: identify(process.pid) }),
    );
    try {
      renameSync(draft, this.path);
    } catch {
      rmSync(draft, { recursive: true });
      throw taken;
    }
  }

  save(lab: LabRecord): void {
    const file: RecordFile = { version: RECORD_VERSION, owner: lab.keeper, lab };
    writeFileSync(`${this.recordPath}.new`, JSON.stringify(file));
    renameSync(`${this.recordPath}.new`, this.recordPath);
  }

  /** The record, if the lab is up. */
  load(): LabRecord | undefined {
    const file = this.read();
    return file && isAlive(file.owner) ? file.lab : undefined;
  }

  remove(): void {
    rmSync(this.path, { recursive: true, force: true });
  }

  private read(): RecordFile | undefined {
    if (!existsSync(this.path)) return undefined;
    // Anybody could have made this path in a shared /tmp, so it must prove to be ours alone.
    if (!isPrivateFolder(this.path)) {
      throw new Failure(`${this.path} is not a private folder of this user; remove it, or ${OTHER_FOLDER}`);
    }
    let file: RecordFile | null;
    try {
      file = JSON.parse(readFileSync(this.recordPath, 'utf8'));
    } catch (error) {
      throw new Failure(`cannot read ${this.recordPath} (${messageOf(error)}); remove ${this.path}`);
    }
    if (file?.version === RECORD_VERSION) return file;
    throw new Failure(`the lab "${this.labName}" was started by another version of riftlab; use that one`);
  }
}

/** The names of this user's labs that are up. */
export function labNames(): string[] {
  const isUp = (name: string): boolean => {
    try {
      return new LabDirectory(name).load() !== undefined;
    } catch {
      return false;
    }
  };
  return (existsSync(tmpdir()) ? readdirSync(tmpdir()) : [])
    .filter((entry) => entry.startsWith(folderPrefix()))
    .map((entry) => entry.slice(folderPrefix().length))
    .filter(isUp);
}
