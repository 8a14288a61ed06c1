// A made-up format of each kind, for registry.test.ts. Most of them hold only a station's code, as their third word.
import { parseEpoch } from '../../formats/input/time.js';
import { vectorFrom } from '../../formats/series/fields.js';
import { rowFormat } from '../../formats/series/row-format.js';
import { readSolution } from '../../formats/sinex/solution.js';
import { diagonal3 } from '../../geodesy/numerics/vector.js';

const EPOCH = Date.UTC(2020, 0);
const startsWith = (words) => (text) => text.toString().startsWith(words);
const stationIn = (text) => ({ code: text.toString().split(' ')[2], point: '', domes: null });

export const TOY_SERIES = rowFormat({
  id: 'toy',
  name: 'a toy series',
  producer: 'TOYS',
  columns: [6],
  start: /^toy /,
  readRow: (line, fields) => ({
    code: fields[1],
    epoch: parseEpoch(fields[2]),
    xyz: vectorFrom(line, fields, 3, 'the coordinate'),
    block: diagonal3([1e-6, 1e-6, 1e-6]),
  }),
});

export const TOY_SOLUTION = {
  kind: 'solution',
  name: 'a toy solution',
  recognises: startsWith('TOY SOLUTION'),
  read: (text) => readSolution(text.subarray(text.indexOf('\n'))),
};

export const TOY_FRAME = {
  kind: 'frame',
  name: 'a toy frame',
  recognises: startsWith('TOY FRAME'),
  read: (text) => ({ stations: [{ ...stationIn(text), segments: [], postSeismic: [] }], warnings: [] }),
};

export const TOY_MODELS = {
  kind: 'post-seismic models',
  name: 'a toy list of models',
  recognises: startsWith('TOY MODELS'),
  read: (text) => [
    { ...stationIn(text), kind: 'log', axis: 0, earthquake: EPOCH, amplitude: 0.01, timeConstantYears: 1 },
  ],
};

export const TOY_JUMPS = {
  kind: 'jump list',
  id: 'TOY',
  name: 'a toy jump list',
  recognises: startsWith('TOY JUMPS'),
  read: (text) => ({ entries: [{ ...stationIn(text), epoch: EPOCH }], warnings: [] }),
};

export const TOY_EQUIPMENT = {
  kind: 'equipment',
  name: 'a toy equipment history',
  recognises: startsWith('TOY EQUIPMENT'),
  read: (text) => ({ source: 'STA', preparedAt: null, stations: [{ ...stationIn(text), items: [] }], warnings: [] }),
};
