// Every reader, with samples that it accepts.

import { berneseFrame, readBernese } from '../../../formats/frame/bernese.js';
import * as formats from '../../../formats/index.js';
import { readDomesCatalogue } from '../../../formats/lists/domes.js';
import { readNetrc } from '../../../formats/lists/netrc.js';
import { validate } from '../../../jobs/2-archive/validation/validate.js';
import { parseChain } from '../../../server/chain-file/read.js';
import * as samples from './samples.js';

const KNOWN = {
  catalogue: readDomesCatalogue(Buffer.from(samples.DOMES[0])).entries,
  frames: [{ name: 'F', ...formats.readFrame(Buffer.from(samples.FRAMES[0])) }],
  histories: formats
    .readEquipment(Buffer.from(samples.EQUIPMENT[0]))
    .stations.map((station) => ({ ...station, source: 'SITE_LOG', preparedAt: null, fileName: 'aaaa.log' })),
};

const berneseHalves = samples.BERNESE.flatMap((pair, layout) =>
  pair.map((sample, half) => ({
    name: `${['CRD', 'VEL'][half]} ${['of Bernese', 'of SIRGAS'][layout]}`,
    samples: [sample],
    read: (bytes) => berneseFrame(...pair.map((text, i) => readBernese(i === half ? bytes : Buffer.from(text)))),
  })),
);

/** `isVerbatim` marks a reader that passes on the file's numbers whatever their size. */
export const READERS = [
  { name: 'SINEX', samples: samples.SOLUTIONS, read: formats.readSinex, isVerbatim: true },
  { name: 'solution', samples: samples.SOLUTIONS, read: formats.readSolution },
  { name: 'validation', samples: samples.SOLUTIONS, read: (bytes) => validate(bytes, KNOWN) },
  { name: 'STACOV', samples: samples.STACOV, read: formats.readStacov },
  { name: 'series', samples: samples.SERIES, read: (bytes) => formats.readSeries(bytes, 'AAAA_igs.xyz') },
  { name: 'frame', samples: samples.FRAMES, read: formats.readFrame },
  { name: 'post-seismic models', samples: samples.POST_SEISMIC, read: formats.readPostSeismic },
  ...berneseHalves,
  { name: 'jump list', samples: samples.JUMP_LISTS, read: formats.readEntries },
  { name: 'equipment', samples: samples.EQUIPMENT, read: formats.readEquipment },
  { name: 'earthquakes', samples: samples.EARTHQUAKES, read: formats.readEarthquakes },
  { name: 'DOMES catalogue', samples: samples.DOMES, read: readDomesCatalogue },
  { name: 'netrc', samples: samples.NETRC, read: (bytes) => readNetrc(bytes).size },
  { name: 'chain', samples: samples.CHAINS, read: (bytes) => parseChain(bytes, '/base') },
];
