/**
 * The LIE state machine of RFC 9692 section 6.2.1, as a table.
 *
 * Where the RFC stores a level, HAL, HALS or HAT there is no action here, because the interfaces read
 * them from ZTP. Every change of state sends a LIE, and entering OneWay runs CLEANUP. Marked with
 * "added" are events that PROCESS_LIE can push in a state where the RFC lists no transition, and
 * `Reset`, which stands for loss of the link or of a local address.
 */
import type { Transitions } from '../../protocol/state-machine.ts';

export type LieState = 'one-way' | 'two-way' | 'three-way' | 'multiple-neighbors-wait';

export type LieEvent =
  | 'TimerTick'
  | 'LevelChanged'
  | 'HALChanged'
  | 'HATChanged'
  | 'HALSChanged'
  | 'LieRcvd'
  | 'NewNeighbor'
  | 'ValidReflection'
  | 'NeighborDroppedReflection'
  | 'NeighborChangedLevel'
  | 'NeighborChangedAddress'
  | 'NeighborChangedMinorFields'
  | 'UnacceptableHeader'
  | 'MTUMismatch'
  | 'HoldtimeExpired'
  | 'MultipleNeighbors'
  | 'MultipleNeighborsDone'
  | 'FloodLeadersChanged'
  | 'SendLie'
  | 'UpdateZTPOffer'
  | 'Reset';

export type LieAction = 'processLie' | 'sendLie' | 'sendOffer' | 'startWaiting' | 'updateAdjacency';

export const LIE_TRANSITIONS: Transitions<LieState, LieEvent, LieAction> = {
  'one-way': {
    TimerTick: ['one-way', 'sendLie'],
    LevelChanged: ['one-way', 'sendLie'],
    HALChanged: ['one-way'],
    HATChanged: ['one-way'],
    HALSChanged: ['one-way'],
    LieRcvd: ['one-way', 'processLie'],
    NewNeighbor: ['two-way'],
    ValidReflection: ['three-way'],
    NeighborDroppedReflection: ['one-way'],
    NeighborChangedLevel: ['one-way'],
    NeighborChangedAddress: ['one-way'],
    NeighborChangedMinorFields: ['one-way'],
    UnacceptableHeader: ['one-way'],
    MTUMismatch: ['one-way'],
    HoldtimeExpired: ['one-way'],
    MultipleNeighbors: ['multiple-neighbors-wait', 'startWaiting'],
    FloodLeadersChanged: ['one-way'],
    SendLie: ['one-way', 'sendLie'],
    UpdateZTPOffer: ['one-way', 'sendOffer'],
    Reset: ['one-way'], // added
  },
  'two-way': {
    TimerTick: ['two-way', 'sendLie'],
    LevelChanged: ['two-way', 'sendLie'],
    HALChanged: ['two-way'],
    HATChanged: ['two-way'],
    HALSChanged: ['two-way'],
    LieRcvd: ['two-way', 'processLie'],
    NewNeighbor: ['multiple-neighbors-wait', 'startWaiting'],
    ValidReflection: ['three-way'],
    NeighborChangedLevel: ['one-way'],
    NeighborChangedAddress: ['one-way'],
    NeighborChangedMinorFields: ['two-way'], // added
    UnacceptableHeader: ['one-way'],
    MTUMismatch: ['one-way'],
    HoldtimeExpired: ['one-way'],
    MultipleNeighbors: ['multiple-neighbors-wait', 'startWaiting'],
    FloodLeadersChanged: ['two-way'],
    SendLie: ['two-way', 'sendLie'],
    UpdateZTPOffer: ['two-way', 'sendOffer'],
    Reset: ['one-way'], // added
  },
  'three-way': {
    TimerTick: ['three-way', 'sendLie'],
    LevelChanged: ['one-way'],
    HALChanged: ['three-way'],
    HATChanged: ['three-way'],
    HALSChanged: ['three-way'],
    LieRcvd: ['three-way', 'processLie'],
    ValidReflection: ['three-way'],
    NeighborDroppedReflection: ['two-way'],
    NeighborChangedLevel: ['one-way'],
    NeighborChangedAddress: ['one-way'],
    NeighborChangedMinorFields: ['three-way', 'updateAdjacency'], // added
    UnacceptableHeader: ['one-way'],
    MTUMismatch: ['one-way'],
    HoldtimeExpired: ['one-way'],
    MultipleNeighbors: ['multiple-neighbors-wait', 'startWaiting'],
    FloodLeadersChanged: ['three-way', 'sendLie'],
    SendLie: ['three-way', 'sendLie'],
    UpdateZTPOffer: ['three-way', 'sendOffer'],
    Reset: ['one-way'], // added
  },
  'multiple-neighbors-wait': {
    TimerTick: ['multiple-neighbors-wait'],
    LevelChanged: ['one-way'],
    HALChanged: ['multiple-neighbors-wait'],
    HATChanged: ['multiple-neighbors-wait'],
    HALSChanged: ['multiple-neighbors-wait'],
    LieRcvd: ['multiple-neighbors-wait'],
    ValidReflection: ['multiple-neighbors-wait'],
    NeighborDroppedReflection: ['multiple-neighbors-wait'],
    NeighborChangedAddress: ['multiple-neighbors-wait'],
    UnacceptableHeader: ['multiple-neighbors-wait'],
    MTUMismatch: ['multiple-neighbors-wait'],
    HoldtimeExpired: ['multiple-neighbors-wait'],
    MultipleNeighbors: ['multiple-neighbors-wait', 'startWaiting'],
    MultipleNeighborsDone: ['one-way'],
    FloodLeadersChanged: ['multiple-neighbors-wait'],
    SendLie: ['multiple-neighbors-wait'],
    UpdateZTPOffer: ['multiple-neighbors-wait', 'sendOffer'],
    Reset: ['one-way'], // added
  },
};
