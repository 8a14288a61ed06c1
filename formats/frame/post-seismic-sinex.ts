// Post-seismic models in SINEX, as parameters such as ALOG_E (an amplitude) and TLOG_E (its time constant).
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { FileError } from '../input/file-error.js';
import { dataLines, isSinex, splitBlocks } from '../sinex/blocks.js';
import { readParameters } from '../sinex/parameters.js';
import type { Sinex } from '../sinex/sinex.js';
import { readSites } from '../sinex/sites.js';
import { siteIndex } from '../sinex/stations.js';
import type { StationTerm } from './frame-file.js';
import type { PostSeismicFormat } from './frame-format.js';
import { AXIS, credibleAmplitude, credibleTimeConstant } from './post-seismic.js';

/**
 * The nth amplitude row of a term goes with its nth time-constant row. ITRF2014 gives the unit of the time constants as
 * `m`, but they are in years.
 */
export function sinexPostSeismic(sinex: Pick<Sinex, 'sites' | 'spans' | 'estimates'>): StationTerm[] {
  const lookUp = siteIndex(sinex);
  const rows = sinex.estimates.filter(({ type }) => /^[AT](LOG|EXP)_[ENUH]$/.test(type));
  return [
    ...groupBy(rows, ({ type, code, point, epoch }) => [type.slice(1), code, point, epoch].join()).values(),
  ].flatMap((members) => {
    const [amplitudes, constants] = ['A', 'T'].map((letter) => members.filter(({ type }) => type[0] === letter));
    const { type, code, point, epoch, line } = members[0];
    if (amplitudes.length !== constants.length)
      throw new FileError(line, `the A${type.slice(1)} and T${type.slice(1)} rows of ${code} do not pair up.`);
    if (epoch === null) throw new FileError(line, `the earthquake of ${code} has no time.`);
    return amplitudes.map((amplitude, i) => {
      if (amplitude.unit !== 'm')
        throw new FileError(amplitude.line, `${amplitude.type} is in "${amplitude.unit}", and SINEX has it in m.`);
      return {
        code,
        point,
        domes: lookUp(amplitude).name.domes,
        kind: type.includes('LOG') ? 'log' : 'exp',
        earthquake: epoch,
        axis: AXIS[type[5]],
        amplitude: credibleAmplitude(amplitude.value, amplitude.line),
        timeConstantYears: credibleTimeConstant(constants[i].value, constants[i].line),
      };
    });
  });
}

export const SINEX_POST_SEISMIC: PostSeismicFormat = {
  kind: 'post-seismic models',
  name: 'a SINEX file',
  recognises: isSinex,
  read(text) {
    const file = splitBlocks(text, true);
    return sinexPostSeismic({
      sites: readSites(dataLines(file, 'SITE/ID')),
      spans: [],
      estimates: readParameters(dataLines(file, 'SOLUTION/ESTIMATE')),
    });
  },
};
