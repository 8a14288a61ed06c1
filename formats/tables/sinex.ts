import { byStation } from '../input/limits.js';
import { dataLines, isSinex, splitBlocks } from '../sinex/blocks.js';
import { readDiscontinuities } from '../sinex/discontinuities.js';
import { readSites } from '../sinex/sites.js';
import type { EntryList, JumpListFormat } from './entry-list.js';

/** If the list has a SITE/ID block, its DOMES numbers say which station each code means. */
function readSinexList(bytes: Uint8Array): EntryList {
  const { jumps, warnings } = readDiscontinuities(bytes);
  const sites = byStation(readSites(dataLines(splitBlocks(bytes, true), 'SITE/ID')), 'SITE/ID rows');
  const entries = jumps.map((jump) => {
    const domes = sites.get(jump.code)?.find(({ point }) => point === jump.point)?.domes;
    return domes ? { ...jump, ref: `${jump.code}-${domes}` } : jump;
  });
  return { entries, warnings };
}

export const SINEX_DISCONTINUITIES: JumpListFormat<'SINEX'> = {
  kind: 'jump list',
  id: 'SINEX',
  name: 'a SINEX discontinuity list',
  recognises: (text) => /^%=SNX|^\+SOLUTION\//im.test(text.toString('latin1')),
  // This accepts any file that starts with a * comment, as GLOBK's also can.
  resembles: isSinex,
  read: readSinexList,
};
