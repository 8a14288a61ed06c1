import { describe, expect, test } from 'vitest';
import { positionAt } from '../../geodesy/coordinates/frame.js';
import { readFrameFiles } from '../../jobs/2-archive/frames/read-frame.js';
import { hasShared, newFolder, save, shared } from '../support/files.js';

const HEAD = `A TITLE\n${'-'.repeat(80)}\nLOCAL GEODETIC DATUM: IGb14             `;
const CRD = `${HEAD}EPOCH: 2015-01-01 00:00:00

NUM  STATION NAME           X (M)          Y (M)          Z (M)     FLAG

  1  AAAA 10001M001    4000000.10000   300000.20000  4950000.30000    W
  2  BBBB              4100000.00000  -300000.00000  4860000.00000
  3  CCCC 10003M001    4100000.00000   300000.00000  4860000.00000    A
`;
const VEL = `${HEAD}

NUM  STATION NAME           VX (M/Y)       VY (M/Y)       VZ (M/Y)  FLAG   PLATE

  1  BBBB                   -0.01000        0.02000        0.01000    V    EURA
  2  AAAA 10001M001         -0.01400        0.01700        0.01000    V    EURA
`;

function read(crd, vel) {
  const folder = newFolder();
  if (vel !== undefined) save('f.VEL', vel, folder);
  return readFrameFiles(save('f.CRD', crd, folder));
}

test("Bernese's own layout is read with CRLF line ends, rows are matched by name, and a station without a velocity is reported", async () => {
  const { stations, warnings, statedFrame } = await read(CRD.replaceAll('\n', '\r\n'), VEL);
  expect(stations).toMatchObject([
    {
      code: 'AAAA',
      domes: '10001M001',
      segments: [
        { xyz: [4000000.1, 300000.2, 4950000.3], velocity: [-0.014, 0.017, 0.01], referenceEpoch: Date.UTC(2015, 0) },
      ],
    },
    { code: 'BBBB', domes: null, segments: [{ velocity: [-0.01, 0.02, 0.01] }] },
  ]);
  expect([statedFrame, warnings]).toEqual(['IGb14', [expect.stringContaining(': CCCC.')]]);
});

test('a row that is commented out does not end the table, and the epoch keeps its time of day', async () => {
  const { stations } = await read(CRD.replace('  1  AAAA', '# 1  AAAA').replace(' 00:00:00', 'T12:00'), VEL);
  expect(stations).toMatchObject([{ code: 'BBBB', segments: [{ referenceEpoch: Date.UTC(2015, 0, 1, 12) }] }]);
});

test.each([
  [CRD, undefined, 'Name the second with --vel'],
  [CRD, CRD, 'a VEL file, in that order. Name the second with --vel'],
  [CRD, VEL.replace('IGb14', 'IGS20'), 'its velocities in "IGS20"'],
  [CRD.replace(/EPOCH.*/, ''), VEL, 'no epoch'],
  [CRD.replace('X (M)', 'LAT  '), VEL, 'not geocentric'],
  [CRD.replace('CCCC 10003', 'AAAA 10001'), VEL, 'line 9: AAAA 10001M001 is given twice'],
  [CRD.replace('4950000.30000', '4950000,30000'), VEL, 'line 7: the value "4950000,30000" is not a number'],
  [CRD, VEL.replace('-0.01400', '-14.0000').replace('0.01700', '17.0000'), 'not in metres a year'],
  [CRD, VEL.replaceAll('(M/Y)', '(MM/Y)'), 'line 5: its columns are not in metres'],
  [CRD, VEL.slice(0, VEL.lastIndexOf('000    V')), 'line 8: the file ends inside a value'],
  [CRD, '', 'the file is empty'],
])('a bad pair is refused: %#', async (crd, vel, message) => {
  await expect(read(crd, vel)).rejects.toThrow(message);
});

describe.skipIf(!hasShared)('SIR17P01', () => {
  test('has its stations and occupations, and each epoch gets the segment that is valid then', async () => {
    const { stations, warnings, statedFrame } = await readFrameFiles(shared('data/frames/SIR17P01_XYZ.CRD'));
    expect([stations.length, stations.flatMap(({ segments }) => segments).length, warnings, statedFrame]).toEqual([
      344, // The file's note counts 345, but its 502 rows have 344 names.
      502,
      [],
      'IGS14/ITRF2014',
    ]);
    const areq = stations.find(({ code }) => code === 'AREQ');
    expect(positionAt(areq, Date.UTC(2015, 0))).toEqual([1942826.23942, -5804070.34517, -1796894.17088]);
    expect(positionAt(areq, Date.UTC(2014, 0))[0]).toBeCloseTo(1942826.23632 - 0.00587, 5);
    expect(areq.segments[1]).toMatchObject({ sigma: [0.00063, 0.00147, 0.00077], dataTo: Date.UTC(2017, 0, 29) });
  });
});
