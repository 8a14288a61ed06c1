// Describes an entry of a curation table, and the detector's evidence for it, in words.

import { type Entry, isJump } from '../../../db/curation/entries.js';
import type { Network } from '../../../db/networks/networks.js';
import { printable } from '../../../formats/input/text.js';
import { toIso, toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import type { Evidence } from '../../../geodesy/detection/findings.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';

function inMm(enu: Vec3, unit: string): string {
  return `${enu.map((metres) => (1000 * metres).toFixed(1)).join(', ')} ${unit}`;
}

export function describeEvidence({
  test,
  size,
  velocityChange,
  significance,
  between,
  events,
  ...rest
}: Evidence): string {
  const [first, last] = between.map(toIsoDate);
  const description = {
    STEP: `A step of ${inMm(size.enu, 'mm')} (east, north, up) between ${first} and ${last}`,
    VELOCITY: `A velocity change of ${inMm(velocityChange?.enu ?? size.enu, 'mm/yr')} (east, north, up), with a step of ${inMm(size.enu, 'mm')}`,
    SEVEN_WEEKS: `${inMm(size.enu, 'mm')} (east, north, up) from the median of the surrounding seven weeks`,
    EXCURSION: `A step of ${inMm(size.enu, 'mm')} (east, north, up) that is later reversed`,
  }[test];
  return [
    `${description}, at ${significance.toFixed(1)} sigmas.`,
    ...events.slice(0, 3).map((event) => `At that time: ${event}.`),
    ...(rest.hasRelaxation ? ['It is followed by motion that looks post-seismic.'] : []),
    ...(rest.isAtEnd ? ['The series ends here, so this may be the start of a jump.'] : []),
  ].join(' ');
}

export function describeEntry(entry: Entry, networks: readonly Network[]): string {
  const network = isJump(entry) ? undefined : networks.find(({ id }) => id === entry.networkId);
  const description = isJump(entry)
    ? `${toIso(entry.epoch)} ${entry.kind} jump, ${entry.cause}`
    : `${toIso(entry.fromEpoch)} to ${toIso(entry.toEpoch)} outliers${network ? ` in ${network.name}` : ''}`;
  const note = entry.note ? `: ${printable(entry.note)}` : '';
  return `${entry.code} ${description}, ${entry.removed ? 'REMOVED' : entry.status}${note}`;
}
