export const BASE = 'urn:ietf:params:xml:ns:netconf:base:1.0';
export const YANG = 'urn:ietf:params:xml:ns:yang:1';
export const MONITORING = 'urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring';
export const WITH_DEFAULTS = 'urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults';
export const DEFAULT_ATTRIBUTE = 'urn:ietf:params:xml:ns:netconf:default:1.0';
export const NOTIFICATION = 'urn:ietf:params:xml:ns:netconf:notification:1.0';
