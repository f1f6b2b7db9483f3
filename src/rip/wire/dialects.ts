import type { RipVersion } from '../config.ts';
import type { Dialect } from './message.ts';
import { RIPNG } from './ripng.ts';
import { RIPV2 } from './ripv2.ts';

export const DIALECTS: Readonly<Record<RipVersion, Dialect>> = { ripv2: RIPV2, ripng: RIPNG };
