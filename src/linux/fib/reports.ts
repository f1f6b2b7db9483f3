/** What the parts of the FIB tell of their writes. */
import type { InstallState } from '../../protocol/forwarding.ts';
import type { Logger } from '../../protocol/host.ts';

export const INSTALLED: InstallState = { installed: true };
export const NOT_INSTALLED: InstallState = { installed: false };

type Refused = 'routes' | 'next hops' | 'rules' | 'label routes';

export class Reports {
  readonly counts = { routesWritten: 0, repairs: 0, audits: 0, netlinkOverflows: 0 };
  /** New refusals by cause, not yet logged. */
  private readonly refusals = new Map<string, { what: Refused; count: number; prefix: string | undefined }>();
  private readonly loggedCauses = new Set<string>();
  private hasDrifted = false;

  constructor(private readonly log: Logger) {}

  refused(what: Refused, cause: string, prefix?: string): void {
    const known = this.refusals.get(cause);
    if (known) known.count++;
    else if (prefix !== undefined || !this.loggedCauses.has(cause))
      this.refusals.set(cause, { what, count: 1, prefix });
  }

  /** Something that was installed may no longer be. */
  drifted(): void {
    this.hasDrifted = true;
  }

  takeDrift(): boolean {
    const { hasDrifted } = this;
    this.hasDrifted = false;
    return hasDrifted;
  }

  /** A write that crosses a link's failure is refused too, but that is mended before any retry. */
  logRefusals(): void {
    for (const [cause, fields] of this.refusals) {
      this.log.warn({ ...fields, cause }, 'the kernel refused a change, which will be retried');
      this.loggedCauses.add(cause);
    }
    this.refusals.clear();
  }

  forgetRefusals(): void {
    this.refusals.clear();
    this.loggedCauses.clear();
  }
}
