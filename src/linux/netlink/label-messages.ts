/** MPLS routes: `rtmsg` again, in a family of its own. */
import { addressFamily } from '../../net/address.ts';
import { hasGateway } from '../../protocol/forwarding.ts';
import { MAIN_TABLE } from '../../protocol/steering.ts';
import { attribute, hostEndian, labelStack } from './bytes.ts';
import {
  ADDRESS_FAMILY,
  type MessageReader,
  type MessageWriter,
  MODE_FLAGS,
  NLM_F_DUMP,
  type WriteMode,
} from './codec.ts';
import type { Path } from './nexthop-messages.ts';
import {
  beginRouteMessage,
  RTA,
  RTM_DELROUTE,
  RTM_GETROUTE,
  RTM_NEWROUTE,
  RTMSG,
  RTN,
} from './route-messages.ts';

export const RTNLGRP_MPLS_ROUTE = 27;

const AF_MPLS = 28;
const LABEL_BITS = 20;
const RTNEXTHOP_SIZE = 8;

export interface KernelLabelRoute {
  readonly label: number;
  readonly protocol: number;
  /** As `encodeLeg` gives them, end to end. */
  readonly legs: string;
}

function leg(linkIndex: number, labels: string, via: string): string {
  const attributes = attribute(RTA.newDestination, labels) + attribute(RTA.via, via);
  return `${hostEndian(RTNEXTHOP_SIZE + attributes.length, 2)}\0\0${hostEndian(linkIndex, 4)}${attributes}`;
}

/** An `rtnexthop` just as a dump shows it, so that the two can be compared. */
export function encodeLeg(path: Path): string {
  const via = hostEndian(ADDRESS_FAMILY[addressFamily(path.gateway)], 2) + path.gateway;
  return leg(path.linkIndex, labelStack(path.labels), hasGateway(path) ? via : '');
}

function beginLabelRoute(writer: MessageWriter, type: number, flags: number, label: number): MessageWriter {
  return beginRouteMessage(writer, type, flags, AF_MPLS, LABEL_BITS)
    .fixed8(RTMSG.table, MAIN_TABLE)
    .fixed8(RTMSG.type, RTN.unicast)
    .attributeBytes(RTA.destination, labelStack([label]));
}

export function writeLabelRoute(writer: MessageWriter, mode: WriteMode, route: KernelLabelRoute): void {
  beginLabelRoute(writer, RTM_NEWROUTE, MODE_FLAGS[mode], route.label)
    .fixed8(RTMSG.protocol, route.protocol)
    .attributeBytes(RTA.multipath, route.legs);
}

/** Whoever owns it. */
export function deleteLabelRoute(writer: MessageWriter, label: number): void {
  beginLabelRoute(writer, RTM_DELROUTE, 0, label);
}

export function requestLabelRoutes(writer: MessageWriter): void {
  writer.begin(RTM_GETROUTE, NLM_F_DUMP, RTMSG.size).fixed8(RTMSG.family, AF_MPLS);
}

export function decodeLabelRoute(message: MessageReader): KernelLabelRoute | undefined {
  if (!message.skipFixed(RTMSG.size) || message.u8(message.body + RTMSG.family) !== AF_MPLS) return undefined;
  let [label, linkIndex, labels, via] = [0, 0, '', ''];
  let legs;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === RTA.destination) label = message.bytes.readUInt32BE(message.value) >>> 12;
    else if (type === RTA.link) linkIndex = message.value32();
    else if (type === RTA.newDestination) labels = message.valueBytes();
    else if (type === RTA.via) via = message.valueBytes();
    else if (type === RTA.multipath) legs = message.valueBytes();
  }
  return {
    label,
    protocol: message.u8(message.body + RTMSG.protocol),
    legs: legs ?? leg(linkIndex, labels, via),
  };
}
