/**
 * The ZTP state machine of RFC 9692 section 6.7.5, as a table. Entering ComputeBestOffer runs
 * LEVEL_COMPUTE, and entering UpdatingClients tells the interfaces. Where the RFC stores configuration
 * there is no action here, because LEVEL_COMPUTE reads it. Marked with "added" are events that can
 * still be queued when their state has been left, for which the RFC lists no transition.
 */
import type { Transitions } from '../../protocol/state-machine.ts';

export type ZtpState = 'compute-best-offer' | 'holding-down' | 'updating-clients';

export type ZtpEvent =
  | 'ChangeLocalHierarchyIndications'
  | 'ChangeLocalConfiguredLevel'
  | 'NeighborOffer'
  | 'BetterHAL'
  | 'BetterHAT'
  | 'LostHAL'
  | 'LostHAT'
  | 'ComputationDone'
  | 'HoldDownExpired'
  | 'ShortTic';

export type ZtpAction = 'compareOffers' | 'computeLevel' | 'startHoldDown' | 'purgeOffers' | 'expireOffers';

export const ZTP_TRANSITIONS: Transitions<ZtpState, ZtpEvent, ZtpAction> = {
  'compute-best-offer': {
    ChangeLocalHierarchyIndications: ['compute-best-offer', 'computeLevel'],
    ChangeLocalConfiguredLevel: ['compute-best-offer', 'computeLevel'],
    NeighborOffer: ['compute-best-offer', 'compareOffers'],
    BetterHAL: ['compute-best-offer', 'computeLevel'],
    BetterHAT: ['compute-best-offer', 'computeLevel'],
    LostHAL: ['holding-down', 'startHoldDown'],
    LostHAT: ['compute-best-offer', 'computeLevel'],
    ComputationDone: ['updating-clients'],
    HoldDownExpired: ['compute-best-offer'], // added
    ShortTic: ['compute-best-offer', 'expireOffers'],
  },
  'holding-down': {
    ChangeLocalHierarchyIndications: ['compute-best-offer'],
    ChangeLocalConfiguredLevel: ['compute-best-offer'],
    NeighborOffer: ['holding-down', 'compareOffers'],
    BetterHAL: ['holding-down'],
    BetterHAT: ['holding-down'],
    LostHAL: ['holding-down'],
    LostHAT: ['holding-down'],
    ComputationDone: ['holding-down'],
    HoldDownExpired: ['compute-best-offer', 'purgeOffers'],
    ShortTic: ['holding-down', 'expireOffers'],
  },
  'updating-clients': {
    ChangeLocalHierarchyIndications: ['compute-best-offer'],
    ChangeLocalConfiguredLevel: ['compute-best-offer'],
    NeighborOffer: ['updating-clients', 'compareOffers'],
    BetterHAL: ['compute-best-offer'],
    BetterHAT: ['compute-best-offer'],
    LostHAL: ['holding-down', 'startHoldDown'],
    LostHAT: ['compute-best-offer'],
    ComputationDone: ['updating-clients'], // added
    HoldDownExpired: ['updating-clients'], // added
    ShortTic: ['updating-clients', 'expireOffers'],
  },
};
