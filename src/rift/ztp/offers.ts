import type { SystemId } from '../../net/system-id.ts';
import type { Port } from '../adjacency.ts';
import { LEAF_LEVEL } from '../wire/schema.generated.ts';

export interface Offer {
  readonly systemId: SystemId;
  readonly level: number | undefined;
  readonly notAnOffer: boolean;
  readonly expiresAt: number;
}

/** HAL and HALS of RFC 9692 section 6.7.1. */
export interface HighestOffer {
  readonly level: number | undefined;
  readonly systems: ReadonlySet<SystemId>;
}

/** Why an offer is no Valid Offered Level, if it is none. */
export function offerFault({ level, notAnOffer }: Offer): string | undefined {
  if (level === undefined) return 'the neighbor has no level';
  if (level === LEAF_LEVEL) return 'the neighbor is a leaf';
  return notAnOffer ? 'the neighbor derived its level from ours, or has ZTP off' : undefined;
}

/** The latest offer on each interface. */
export class Offers {
  private readonly byPort = new Map<Port, Offer>();

  on(port: Port): Offer | undefined {
    return this.byPort.get(port);
  }

  /** Tells whether the offer says anything new. */
  store(port: Port, offer: Offer): boolean {
    const { systemId, level, notAnOffer } = offer;
    const held = this.byPort.get(port);
    this.byPort.set(port, offer);
    if (held?.systemId === systemId && held.level === level && held.notAnOffer === notAnOffer) return false;
    // Over parallel links, the newest offer stands for them all (section 6.7.1).
    for (const [other, parallel] of this.byPort) {
      if (parallel.systemId === systemId) this.byPort.set(other, { ...parallel, level, notAnOffer });
    }
    return true;
  }

  remove(port: Port): boolean {
    return this.byPort.delete(port);
  }

  /** Tells whether any was removed. */
  expire(now: number): boolean {
    const held = this.byPort.size;
    for (const [port, offer] of this.byPort) if (offer.expiresAt <= now) this.byPort.delete(port);
    return this.byPort.size < held;
  }

  highest(): HighestOffer {
    const valid = [...this.byPort.values()].filter((offer) => !offerFault(offer));
    const level = valid.length > 0 ? Math.max(...valid.map((offer) => offer.level!)) : undefined;
    return {
      level,
      systems: new Set(valid.filter((offer) => offer.level === level).map((offer) => offer.systemId)),
    };
  }
}
