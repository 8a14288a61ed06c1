import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { addFrame } from '../../jobs/2-archive/frames/add-frame.js';
import { importJumps } from '../../jobs/2-archive/tables/import.js';
import { detect } from '../../jobs/3-analysis/detection/detect.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';

const json = (path) => JSON.parse(readFileSync(shared(path), 'utf8'));
const filesIn = (folder) => readdirSync(shared(folder)).map((name) => shared(`${folder}/${name}`));

// The cases are listed here, and not read from ../shared, so that they count as skipped where that folder is absent.
const ALIGNMENTS = [
  'STR1AUSPOS.SNX by HELMERT, with its constraints kept',
  'STR1AUSPOS.SNX by HELMERT',
  'STR1AUSPOS.SNX by MINIMUM_CONSTRAINTS',
  'STR1AUSPOS.SNX by MINIMUM_CONSTRAINTS, on TRANSLATION',
  'DSO120570_test.SNX.Z by MINIMUM_CONSTRAINTS',
  'igs20P2131_wocov.snx by HELMERT, with its constraints kept',
];
const FRAME_POSITIONS = [
  'WTZR in ITRF2014 at 2020-11-12T12:00:00Z',
  'POTS in ITRF2014 at 2003-12-27T00:00:00Z',
  'POTS in ITRF2014 at 2020-11-12T12:00:00Z',
  'TSKB in ITRF2014 at 2010-10-31T00:00:00Z',
  'TSKB in ITRF2014 at 2020-11-12T12:00:00Z',
  'AREQ in ITRF2014 at 2020-11-12T12:00:00Z',
  'FAIR in ITRF2014 at 2005-05-10T00:00:00Z',
];
const STACKS = ['GLB', 'RA1', 'RA2', 'RA3'];

const alignmentName = ({ file, alignment: { method, removeConstraints, parameters } }) =>
  `${file} by ${method}${removeConstraints ? '' : ', with its constraints kept'}${parameters ? `, on ${parameters}` : ''}`;
const framePositionName = ({ station, frame, epoch }) => `${station} in ${frame} at ${epoch}`;
const [alignments, framePositions, truth] = hasShared
  ? ['expected/alignments.json', 'expected/frame-positions.json', 'data/simulated/truth.json'].map(json)
  : [];

// The tolerances are those that ../shared/README.md gives for the reference answers.
describe.skipIf(!hasShared)('the reference answers, through the API', () => {
  let archive;
  const reports = [];
  beforeAll(async () => {
    archive = await openArchive();
    await addFrame(
      archive.db,
      'ITRF2014',
      shared('data/frames/ITRF2014_GNSS.SSC.txt'),
      shared('data/frames/ITRF2014-psd-gnss.dat'),
    );
    await addFrame(archive.db, 'IGb08', shared('data/frames/IGb08_noCov.snx'));
    await addFrame(archive.db, 'SIM', shared('data/simulated/frame.snx'));
    for (const path of filesIn('data/solutions'))
      reports.push(...(await archive.ingestPaths(path.split('/').at(-1), [path])));
    for (const network of Object.keys(truth.stacks))
      await archive.ingestPaths(network, filesIn(`data/simulated/${network}`));
    await importJumps(archive.db, shared('data/simulated/soln.snx'), { table: 'default' });
  });
  afterAll(() => archive.close());

  test('the lists above name every case in ../shared', () => {
    expect(alignments.map(alignmentName)).toEqual(ALIGNMENTS);
    expect(framePositions.map(framePositionName)).toEqual(FRAME_POSITIONS);
    expect(Object.keys(truth.stacks)).toEqual(STACKS);
  });

  test('every real solution loads', () => {
    expect(reports.map(({ outcome, message }) => message ?? outcome)).toEqual(
      filesIn('data/solutions').map(() => 'added'),
    );
  });

  test.each(ALIGNMENTS.map((name, index) => [name, index]))('the alignment of %s', async (_, index) => {
    const { file, alignment, helmert, rmsEnuMm, xyz } = alignments[index];
    const { solutions } = await archive.query(
      `query ($file: String, $alignment: AlignmentInput!, $stations: [String!]) { solutions(network: $file) { nodes { aligned(alignment: $alignment) {
        helmert { txMm tyMm tzMm scalePpb rxMas ryMas rzMas } rmsEnuMm { east north up } positions(stations: $stations) { station { code } xyz { x y z } } } } } }`,
      { file, alignment, stations: Object.keys(xyz) },
    );
    const [{ aligned }] = solutions.nodes;
    const found = Object.keys(xyz).map((code) => aligned.positions.find(({ station }) => station.code === code).xyz);
    expect(largestDifference(found, xyz)).toBeLessThan(0.05e-3);
    expect(largestDifference(aligned.rmsEnuMm, rmsEnuMm)).toBeLessThan(0.05);
    expect(aligned.helmert === null).toBe(helmert === undefined);
    for (const [name, value] of Object.entries(helmert ?? {})) {
      expect(Math.abs(aligned.helmert[name] - value)).toBeLessThan(
        name.endsWith('Mm') ? 0.1 : name.endsWith('Ppb') ? 0.01 : 0.005,
      );
    }

    const code = Object.keys(xyz)[1];
    const { station } = await archive.query(
      'query ($code: String!, $file: String!, $alignment: AlignmentInput) { station(ref: $code) { series(network: $file, alignment: $alignment) { points { xyz { x y z } } } } }',
      { code, file, alignment },
    );
    expect(largestDifference(station.series.points, xyz[code])).toBeLessThan(0.05e-3);
  });

  test.each(FRAME_POSITIONS.map((name, index) => [name, index]))('%s', async (_, index) => {
    const { xyz, ...variables } = framePositions[index];
    const { station } = await archive.query(
      'query ($station: String!, $frame: String!, $epoch: Epoch!) { station(ref: $station) { position(frame: $frame, epoch: $epoch) { x y z } } }',
      variables,
    );
    expect(largestDifference(station.position, xyz)).toBeLessThan(0.1e-3);
  });

  test.each(STACKS)('the stack of %s', async (network) => {
    const { datumStations, velocityMmPerYr } = truth.stacks[network];
    const input = {
      networks: [network],
      frame: 'SIM',
      datumStations,
      referenceEpoch: truth.referenceEpoch,
      weighting: 'FULL',
      rejectOutliers: false,
    };
    const { velocities } = await archive.query(
      'query ($input: VelocityInput!) { velocities(input: $input) { stations { station { code } segments { velocityXyzMmPerYr { x y z } } } } }',
      { input },
    );
    expect(velocities.stations.map(({ station }) => station.code).sort()).toEqual(Object.keys(velocityMmPerYr).sort());
    for (const { station, segments } of velocities.stations) {
      const distinct = [...new Map(segments.map(({ velocityXyzMmPerYr: v }) => [v.x, v])).values()];
      expect(largestDifference(distinct, velocityMmPerYr[station.code])).toBeLessThan(0.01);
    }
  });

  test("rejection finds RA1's blunders and nothing else, and a warning names the jump that the list lacks", async () => {
    const { velocities } = await archive.query(
      '{ velocities(input: { networks: ["RA1"], frame: "SIM" }) { warnings rejected { station { code } epoch } } }',
    );
    const found = velocities.rejected.map(({ station, epoch }) => `${station.code} ${epoch}`);
    expect(found.sort()).toEqual(truth.blunders.map(({ station, epoch }) => `${station} ${epoch}`).sort());
    expect(velocities.warnings).toContainEqual(
      expect.stringMatching(/a jump or an outlier period may be missing: R007\./),
    );
  });

  test.each([[undefined], [['RA1']]])(
    "in the networks %s, the detector proposes R007's jump, RA1's blunders and nothing else",
    async (networks) => {
      const request = { networks, table: 'default', useCandidates: true, dryRun: true };
      const { proposals } = await archive.workspace.threads.run(detect, { request, author: 'test' });
      const [{ station, epoch, enuMm }] = truth.jumps.filter(({ listed }) => !listed);
      expect(proposals.filter(({ kind }) => kind)).toMatchObject([
        {
          code: station,
          epoch: Date.parse(epoch),
          kind: 'POSITION',
          evidence: { size: { enu: enuMm.map((mm) => expect.closeTo(mm / 1000, 2.5)) } },
        },
      ]);
      const middles = proposals
        .filter(({ kind }) => !kind)
        .map((period) => `${period.code} ${toIso((period.fromEpoch + period.toEpoch + 1000) / 2)}`);
      expect(middles.sort()).toEqual(truth.blunders.map((one) => `${one.station} ${one.epoch}`).sort());
    },
  );

  test('a solution whose constraints stay warns at ingest and in its alignments', async () => {
    const { solutions, station } = await archive.query(`{
      solutions(network: "linz_test.snx") { nodes { warnings aligned(alignment: { network: "linz_test.snx", parameters: [TRANSLATION] }) { warnings } } }
      station(ref: "KAIK") { series(network: "linz_test.snx", alignment: { network: "linz_test.snx", parameters: [TRANSLATION] }) { warnings } }
    }`);
    const [solution] = solutions.nodes;
    for (const { warnings } of [solution, solution.aligned, station.series])
      expect(warnings).toContainEqual(expect.stringMatching(/constraints (cannot|could not) be removed/));
  });
});
