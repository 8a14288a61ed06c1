// Finds a published frame by its name or by an alias.

import { DensifyError } from '../../errors/densify-error.js';
import { PUBLISHED_FRAMES, type PublishedFrame } from './parameters.js';

/** Letter case, blanks and punctuation make no difference. */
function keyOf(name: string): string {
  return name.toUpperCase().replace(/[\s_()-]/g, '');
}

const BY_KEY = new Map(
  PUBLISHED_FRAMES.flatMap((frame) => [frame.name, ...frame.aliases].map((name) => [keyOf(name), frame] as const)),
);

/**
 * The name of a plate-fixed frame can be followed by the year at which it coincides with its ITRF, as in
 * ITRF2020-EURA@2025.0.
 */
export function findPublished(name: string): PublishedFrame | undefined {
  const [, plain = name, year] = /^(.*)@\s*((?:19|20|21)\d\d(?:\.\d{1,6})?)\s*$/.exec(name) ?? [];
  const frame = BY_KEY.get(keyOf(plain));
  if (year === undefined) return frame;
  return frame?.isPlateFixed ? { ...frame, name: `${frame.name}@${Number(year)}`, epoch: Number(year) } : undefined;
}

export function requirePublished(name: string): PublishedFrame {
  const frame = findPublished(name);
  if (frame) return frame;
  const known = PUBLISHED_FRAMES.map((other) => other.name).filter((other) => !other.endsWith('-ORB'));
  throw new DensifyError(
    'NOT_FOUND',
    `There is no published frame named ${JSON.stringify(name.slice(0, 40))}. Use one of: ${known.join(', ')}; or an IGS name such as IGS20.`,
  );
}

/** The published frame to which a name such as EPN_A_IGb08 or IGS14/ITRF2014 refers, if it refers to exactly one. */
export function guessPublished(name: string): PublishedFrame | undefined {
  const named = new Set(name.split(/[\s_./-]+/).flatMap((part) => findPublished(part) ?? []));
  const namesPlate = PUBLISHED_FRAMES.some(
    ({ isPlateFixed, name: frameName }) => isPlateFixed && name.toUpperCase().includes(frameName.slice(9, 13)),
  );
  return findPublished(name) ?? (named.size === 1 && !namesPlate ? [...named][0] : undefined);
}
