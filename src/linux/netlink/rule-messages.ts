/** Policy rules: `fib_rule_hdr` of linux/fib_rules.h. */
import { type Prefix, prefixLength, readPrefix } from '../../net/prefix.ts';
import type { Rule } from '../../protocol/steering.ts';
import {
  ADDRESS_FAMILY,
  familyOf,
  type MessageReader,
  type MessageWriter,
  NLM_F_CREATE,
  NLM_F_DUMP,
} from './codec.ts';

export const RTM_NEWRULE = 32;
export const RTM_DELRULE = 33;
const RTM_GETRULE = 34;

/** RTNLGRP_IPV4_RULE and RTNLGRP_IPV6_RULE. */
export const RULE_GROUPS = [8, 19];

const HEADER = {
  family: 0,
  destinationLength: 1,
  sourceLength: 2,
  tos: 3,
  action: 7,
  flags: 8,
  size: 12,
} as const;
const FRA = {
  destination: 1,
  source: 2,
  link: 3,
  priority: 6,
  suppress: 14,
  table: 15,
  l3mdev: 19,
  protocol: 21,
} as const;
const FR_ACT_TO_TBL = 1;
const FIB_RULE_INVERT = 2;
const NO_SUPPRESSION = 0xffffffff;

export interface KernelRule extends Rule {
  readonly protocol: number;
  readonly action: number;
  /** It says more than a `Rule` can. */
  readonly exotic: boolean;
  /** It leads each VRF's packets to that VRF's table. */
  readonly forVrfs: boolean;
}

function writeRule(writer: MessageWriter, type: number, flags: number, rule: Rule, protocol: number): void {
  writer
    .begin(type, flags, HEADER.size)
    .fixed8(HEADER.family, ADDRESS_FAMILY[rule.family])
    .attribute32(FRA.priority, rule.priority)
    .attribute32(FRA.table, rule.table)
    .attribute8(FRA.protocol, protocol);
  if (rule.interface !== undefined) writer.attributeText(FRA.link, rule.interface);
  const match = (lengthAt: number, attribute: number, prefix: Prefix | undefined): void => {
    if (prefix === undefined || prefixLength(prefix) === 0) return;
    writer.fixed8(lengthAt, prefixLength(prefix)).attributeBytes(attribute, prefix, prefix.length - 1);
  };
  match(HEADER.sourceLength, FRA.source, rule.source);
  match(HEADER.destinationLength, FRA.destination, rule.destination);
}

/** Not exclusive, as the kernel would take a narrower rule for the same one. */
export function addRule(writer: MessageWriter, rule: Rule, protocol: number): void {
  writeRule(writer, RTM_NEWRULE, NLM_F_CREATE, rule, protocol);
  writer.fixed8(HEADER.action, FR_ACT_TO_TBL);
}

/** Deletes the owner's first rule that says at least what this one does. */
export function deleteRule(writer: MessageWriter, rule: KernelRule): void {
  writeRule(writer, RTM_DELRULE, 0, rule, rule.protocol);
  writer.fixed8(HEADER.action, rule.action);
}

export function requestRules(writer: MessageWriter): void {
  writer.begin(RTM_GETRULE, NLM_F_DUMP, HEADER.size);
}

export function decodeRule(message: MessageReader): KernelRule | undefined {
  const { body } = message;
  const family = message.skipFixed(HEADER.size) ? familyOf(message.u8(body + HEADER.family)) : undefined;
  if (!family) return undefined;
  const prefix = (lengthAt: number): Prefix =>
    readPrefix(message.bytes, message.value, family, message.u8(body + lengthAt));
  const action = message.u8(body + HEADER.action);
  const inverted = (message.u32(body + HEADER.flags) & FIB_RULE_INVERT) !== 0;
  let exotic = inverted || action !== FR_ACT_TO_TBL || message.u8(body + HEADER.tos) !== 0;
  let [priority, table, protocol] = [0, 0, 0];
  let source, destination, link;
  let forVrfs = false;
  for (let type; (type = message.nextAttribute()) >= 0;) {
    if (type === FRA.priority) priority = message.value32();
    else if (type === FRA.table) table = message.value32();
    else if (type === FRA.protocol) protocol = message.u8(message.value);
    else if (type === FRA.link) link = message.valueText();
    else if (type === FRA.source) source = prefix(HEADER.sourceLength);
    else if (type === FRA.destination) destination = prefix(HEADER.destinationLength);
    else if (type === FRA.l3mdev) exotic = forVrfs = true;
    else if (type !== FRA.suppress || message.value32() !== NO_SUPPRESSION) exotic = true;
  }
  return { family, priority, interface: link, source, destination, table, protocol, action, exotic, forVrfs };
}
