import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, test } from 'vitest';
import { detect } from '../../jobs/3-analysis/detection/detect.js';
import { openArchive } from '../support/archive.js';
import { densify, launch, MAIN } from '../support/cli.js';
import { blocksIn } from '../support/docs.js';
import { hasShared, newFolder, shared } from '../support/files.js';

describe.skipIf(!hasShared)('the walkthrough of Thailand', { timeout: 300_000 }, () => {
  const PAGE = 'docs/start/walkthrough-thailand.md';
  const IDS = {
    '2004-12-26': 'sumatra2004',
    '2005-03-28': 'nias2005',
    '2007-09-12': 'bengkulu2007',
    '2012-04-11': 'wharton2012',
  };
  // Each has three solutions before the earthquake, too few for the detector to confirm a step.
  const UNDETECTED = ['2004-12-26 LGKW', '2004-12-26 UUMK'];
  const ENU = '{ east north up }';
  const MODEL = 'postSeismic: ESTIMATE, seasonal: [ANNUAL, SEMI_ANNUAL]';
  let archive;
  let env;
  let references;

  beforeAll(async () => {
    archive = await openArchive({ requestSeconds: 300 });
    env = { DATABASE_URL: archive.databaseUrl, DATA: shared('data/real'), MAIN, NODE: process.execPath };
    references = Object.entries(JSON.parse(readFileSync(shared('expected/thailand-offsets.json'), 'utf8'))).flatMap(
      ([day, offsets]) => Object.entries(offsets).map(([code, enu]) => ({ day, code, enu })),
    );
    return archive.close;
  });

  /** Of the references over 15 mm, the angle in degrees to the step that `stepOf` gives, and the stations without one. */
  const anglesTo = (stepOf) => {
    const large = references
      .filter(({ enu: [east, north] }) => Math.hypot(east, north) > 15)
      .map((reference) => ({ ...reference, step: stepOf(reference.day, reference.code) }));
    return {
      angles: large
        .filter(({ step }) => step)
        .map(
          ({ enu: [east, north], step: [x, y] }) =>
            (Math.abs(Math.atan2(x * north - y * east, x * east + y * north)) * 180) / Math.PI,
        ),
      missed: large.filter(({ step }) => !step).map(({ day, code }) => `${day} ${code}`),
    };
  };
  const detected = async () => {
    const request = { networks: ['THAI'], table: 'blind', useCandidates: true, dryRun: true };
    const { proposals, warnings } = await archive.workspace.threads.run(detect, { request, author: 'test' });
    const stepOf = (day, code) =>
      proposals.find((one) => one.code === code && one.kind && new Date(one.epoch).toISOString().startsWith(day))
        ?.evidence.size.enu;
    return { ...anglesTo(stepOf), warnings };
  };

  test('its commands print what it shows, and the ingest sums its warnings up', async () => {
    const script = `set -e; npx() { shift; "$NODE" "$MAIN" "$@"; }\n${blocksIn(PAGE, 'sh').join('')}`;
    const { status, stdout, stderr } = await launch('bash', ['-c', script], env, { cwd: newFolder() }).done;
    expect({ status, stdout }, stderr).toEqual({ status: 0, stdout: blocksIn(PAGE, 'text').join('') });
    expect(stderr.match(/count as uncorrelated with them/g)).toHaveLength(1);
  });

  test('39 of the 42 offsets agree with plain differences of the files', async () => {
    const fields = {};
    for (const [day, id] of Object.entries(IDS))
      fields[day] = parse(
        (await densify(['earthquakes', 'offsets', id, '--network', 'THAI', '--format', 'csv'], env)).stdout,
        { columns: true },
      );
    const differing = references.filter(({ day, code, enu: [east, north, up] }) => {
      const row = fields[day].find((one) => one.code === code);
      return !(
        Math.hypot(row.east_mm - east, row.north_mm - north) <= 5 + 0.15 * Math.hypot(east, north) &&
        Math.abs(row.up_mm - up) <= 15
      );
    });
    expect(references).toHaveLength(42);
    expect(differing.map(({ day, code }) => `${day} ${code}`)).toEqual([
      '2005-03-28 CPNT',
      '2005-03-28 PHKT',
      '2005-03-28 PHUK',
    ]);
  });

  test("the stack's and the detector's large steps point the same way", async () => {
    const { savedVelocities } = await archive.query(
      `{ savedVelocities(name: "THAI-2024") { velocities { stations { station { code } jumps { epoch sizeEnuMm ${ENU} } } } } }`,
    );
    const steps = savedVelocities.velocities.stations.flatMap(({ station, jumps }) =>
      jumps.map((jump) => ({ ...jump, ...station })),
    );
    const stacked = anglesTo((day, code) =>
      Object.values(steps.find((one) => one.code === code && one.epoch.startsWith(day)).sizeEnuMm),
    );
    const search = await detected();
    expect(stacked.angles).toHaveLength(20);
    expect(search.missed).toEqual(UNDETECTED);
    expect(Math.max(...stacked.angles, ...search.angles)).toBeLessThan(45);
  });

  test("each velocity agrees with a fit of the station's own series, within its realistic sigma", async () => {
    const { savedVelocities } = await archive.query(`{ savedVelocities(name: "THAI-2024") { velocities { stations {
      station { id } segments { velocityEnuMmPerYr ${ENU} realisticSigmaEnuMmPerYr ${ENU} } postSeismic { amplitudeEnuMm { up } } } } } }`);
    const { stations } = savedVelocities.velocities;
    const withSigmas = stations.filter(({ segments }) => segments[0].realisticSigmaEnuMmPerYr);
    expect(withSigmas.length).toBeGreaterThan(30);
    for (const {
      station,
      segments: [stacked],
    } of withSigmas) {
      const own = await archive.query(
        `{ station(ref: "${station.id}") { series(network: "THAI") { trajectory(input: { ${MODEL} }) { fit { segments { velocityEnuMmPerYr ${ENU} } } } } } }`,
      );
      const [{ velocityEnuMmPerYr }] = own.station.series.trajectory.fit.segments;
      for (const [axis, value] of Object.entries(velocityEnuMmPerYr))
        expect(Math.abs(stacked.velocityEnuMmPerYr[axis] - value), `${station.id} ${axis}`).toBeLessThan(
          stacked.realisticSigmaEnuMmPerYr[axis],
        );
    }
    // Phuket, which has sunk furthest, is 0.1 m down.
    expect(
      Math.max(
        ...stations.flatMap(({ postSeismic }) => postSeismic.map(({ amplitudeEnuMm }) => Math.abs(amplitudeEnuMm.up))),
      ),
    ).toBeLessThan(200);
  });

  test('without the stated frame, every result says what to do, and none has a confident wrong sign', async () => {
    await archive.query('mutation { setStatedFrame(network: "THAI") { name } }');
    await densify(
      [
        'frame',
        'add',
        'ITRF2014',
        shared('data/frames/ITRF2014_GNSS.SSC.txt'),
        '--psd',
        shared('data/frames/ITRF2014-psd-gnss.dat'),
      ],
      env,
    );
    const ADVICE = expect.objectContaining({ severity: 'WARNING', message: expect.stringContaining('--stated-frame') });
    const { velocities, earthquake } = await archive.query(`{
      velocities(input: { networks: ["THAI"], frame: "ITRF2014", ${MODEL} }) { notices { severity message }
        stations { station { code } jumps { epoch sizeEnuMm ${ENU} formalSigmaEnuMm ${ENU} } } }
      earthquake(id: "sumatra2004") { offsets(network: "THAI") { notices { severity message } } } }`);
    const search = await detected();
    for (const notices of [velocities.notices, earthquake.offsets.notices, search.warnings])
      expect(notices).toContainEqual(ADVICE);
    expect(search.missed).toEqual(UNDETECTED);
    expect(Math.max(...search.angles)).toBeLessThan(45);

    const compared = velocities.stations.flatMap(({ station, jumps }) =>
      jumps.flatMap(({ epoch, sizeEnuMm, formalSigmaEnuMm }) => {
        const reference = references.find(({ day, code }) => code === station.code && epoch.startsWith(day));
        return reference
          ? Object.keys(sizeEnuMm).map((axis, i) => ({
              size: sizeEnuMm[axis],
              sigma: formalSigmaEnuMm[axis],
              truth: reference.enu[i],
            }))
          : [];
      }),
    );
    expect(compared.length).toBeGreaterThan(100);
    expect(compared.filter(({ size, sigma, truth }) => size * truth < 0 && Math.abs(size) > 2 * sigma)).toEqual([]);
  });
});
