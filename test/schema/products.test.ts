import { readFileSync } from 'node:fs';
import { inverse, Matrix } from 'ml-matrix';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readSinex, readSolution, writeSinex } from '../../formats/index.js';
import { longName } from '../../formats/products/long-name.js';
import { stationBlocks } from '../../geodesy/coordinates/covariance.js';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { add } from '../../geodesy/numerics/vector.js';
import { validate } from '../../jobs/2-archive/validation/validate.js';
import { combineWeeks } from '../../jobs/3-analysis/combine/combine.js';
import { COMBINATION_DEFAULTS } from '../../jobs/3-analysis/combine/request.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { columnOf, dense, helmertDesign, largestDifference, leastSquares } from '../support/dense.js';
import { withEquipment } from '../support/equipment.js';
import { hasShared, newFolder, shared } from '../support/files.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const METHODS = ['HELMERT', 'MINIMUM_CONSTRAINTS', 'TIGHT_CONSTRAINTS', 'WEIGHTED_CONSTRAINTS', 'FIXED'];
const world = region({ count: 14, weeks: 2 });
const { stations } = world;
const move = (xyz) => add(xyz, [0.03, -0.02, 0.01]);
const regional = weekFile(world, 0, { sigma: 0.01, move });
const loose = weekFile(world, 0, { datumSigma: 1, move });

let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, stations.slice(4)));
  await archive.ingest('REG', [withEquipment(regional, 'R002', { antenna: 'MAKER_A1        NONE' })]);
  await archive.ingest('LOOSE', [loose]);
  await archive.ingest('FLAT', [{ ...regional, estimateMatrix: undefined, aprioriMatrix: undefined }]);
  await archive.ingest(
    'GLB',
    allWeeks(world, () => ({ agency: 'GLB', datumSigma: 0.002, seed: 1, stations: stations.slice(4).toReversed() })),
  );
});
afterAll(() => archive.close());

const first = async (network, fields) =>
  (await archive.query(`{ solutions(network: "${network}", first: 1) { nodes { ${fields} } } }`)).solutions.nodes[0];
const exported = async (network, args, format = 'sinex') =>
  (await first(network, `export${args && `(${args})`} { ${format} { name text } }`)).export[format];
const read = ({ text }) => readSolution(Buffer.from(text));
const formatFindings = ({ text }) =>
  validate(Buffer.from(text), { frames: [], histories: [] }).findings.filter(({ check }) => check === 'FORMAT');

/** The coordinates and covariance, with the seven Helmert parameters projected out. */
function shapeOf({ xyz, covariance }, about) {
  const a = helmertDesign(about);
  const s = Matrix.eye(a.rows).sub(a.mmul(leastSquares(a)));
  return {
    xyz: s.mmul(columnOf(xyz).sub(columnOf(about))),
    covariance: s.mmul(dense(covariance.matrix)).mmul(s.transpose()),
  };
}

function expectSameShape(restored, free) {
  const [a, b] = [restored, free].map((one) => shapeOf(one, free.xyz));
  expect(a.xyz.clone().sub(b.xyz).abs().max()).toBeLessThan(1e-5);
  expect(a.covariance.clone().sub(b.covariance).abs().max()).toBeLessThan(1e-4 * b.covariance.max());
}

describe.each(METHODS)('%s as SINEX', (method) => {
  const alignment = `alignment: { network: "GLB", method: ${method} }`;

  test('has the coordinates and sigmas that the API gives, and every mandatory block', async () => {
    const file = await exported('REG', alignment);
    const { published } = read(file);
    const { positions } = (
      await first('REG', `aligned(${alignment}) { positions { xyz { x y z } sigmaEnuMm { east north up } } }`)
    ).aligned;
    expect(
      largestDifference(
        published.xyz.flat(),
        positions.flatMap(({ xyz }) => Object.values(xyz)),
      ),
    ).toBeLessThan(1e-8);
    const sigmas = stationBlocks(published.covariance).flatMap((block, i) =>
      enuSigmas(enuRotation(published.xyz[i]), block),
    );
    // A file's datum has a sigma of 0.1 mm, which these two methods do not have in the API.
    expect(
      largestDifference(
        sigmas,
        positions.flatMap(({ sigmaEnuMm }) => Object.values(sigmaEnuMm).map((mm) => mm / 1000)),
      ),
    ).toBeLessThan(METHODS.indexOf(method) < 2 ? 3e-5 : 1e-9);
    expect(file.name).toBe('DFY0OPSFIN_20200960000_07D_07D_SOL.SNX');
    expect(formatFindings(file)).toEqual([]);
  });

  test.each([
    ['REG', 'network: "GLB"', () => readSolution(Buffer.from(writeSinex(regional))).free],
    ['REG', 'frame: "F", weighting: FULL', () => readSolution(Buffer.from(writeSinex(regional))).free],
    ['LOOSE', 'network: "GLB"', () => readSolution(Buffer.from(writeSinex(loose))).published],
  ])('gives the free solution back: %s to %s', async (network, target, free) => {
    const back = read(await exported(network, `alignment: { ${target}, method: ${method} }`));
    expect(back.constraints).toBe('REMOVED');
    expectSameShape(back.free, free());
  });

  test('can be written for a file without a matrix', async () => {
    const { published } = read(await exported('FLAT', alignment));
    const { positions } = (await first('FLAT', `aligned(${alignment}) { positions { xyz { x y z } } }`)).aligned;
    expect(
      largestDifference(
        published.xyz.flat(),
        positions.flatMap(({ xyz }) => Object.values(xyz)),
      ),
    ).toBeLessThan(1e-8);
  });
});

test("the constraints in the APRIORI blocks can be removed with the textbook's dense formula", async () => {
  const file = await exported('REG', 'alignment: { network: "GLB", method: WEIGHTED_CONSTRAINTS }');
  const { estimates, apriori, estimateMatrix, aprioriMatrix } = readSinex(Buffer.from(file.text));
  const [x, x0] = [estimates, apriori].map((rows) => Matrix.columnVector(rows.map(({ value }) => value)));
  const weights = inverse(dense(estimateMatrix.values));
  const covariance = inverse(weights.clone().sub(dense(aprioriMatrix.values)));
  const xyz = x0.clone().add(covariance.mmul(weights.mmul(x.sub(x0))));
  const { free } = readSolution(Buffer.from(writeSinex(regional)));
  const { positions } = (await first('REG', 'aligned(alignment: { network: "GLB" }) { positions { xyz { x y z } } }'))
    .aligned;
  expect(
    largestDifference(
      xyz.to1DArray(),
      positions.flatMap((one) => Object.values(one.xyz)),
    ),
  ).toBeLessThan(1e-5);
  expect(largestDifference(covariance.to1DArray(), [...free.covariance.matrix.data])).toBeLessThan(1e-12);
});

test('minimum constraints can be removed with the APRIORI blocks alone, which restores the datum too', async () => {
  const file = await exported('REG', 'alignment: { frame: "F", method: MINIMUM_CONSTRAINTS }');
  const { free } = readSolution(Buffer.from(writeSinex(regional)));
  expect(file.text).not.toContain('NORMAL_EQUATION');
  // A hundredth of the free datum's sigma.
  expect(largestDifference(read(file).free.xyz.flat(), free.xyz.flat())).toBeLessThan(2e-4);
});

test("FIXED has the global solution's whole covariance at the common stations", async () => {
  const own = dense(
    read(await exported('REG', 'alignment: { network: "GLB", method: FIXED }')).published.covariance.matrix,
  );
  const global = dense(read(await exported('GLB', '')).published.covariance.matrix);
  const rows = stations.slice(4).flatMap((_, i) => [0, 1, 2].map((axis) => 3 * (13 - i) + axis));
  expect(own.selection(rows, rows).to2DArray()).toEqual(global.to2DArray());
});

test("a file repeats its input's equipment, and names that input", async () => {
  const back = read(await exported('REG', 'alignment: { frame: "F" }, agency: "abc"'));
  expect(back.header.agency).toBe('ABC');
  expect(back.inputs.map(({ agency }) => agency)).toEqual(['TST']);
  expect(back.equipment.map(({ length }) => length).slice(0, 4)).toEqual([0, 0, 3, 0]);
  expect(back.equipment[2]).toMatchObject([
    { type: 'MAKER R1', serial: '12345' },
    { type: 'MAKER_A1', radome: 'NONE' },
    { enu: [-0.001, 0.002, 0.05] },
  ]);
});

test("a CRD file has Bernese's columns, and no name can shift them", async () => {
  const { name, text } = await exported(
    'REG',
    'alignment: { frame: "F" }, datum: "IGS20\\nZürich and much more"',
    'crd',
  );
  const { positions } = (await first('REG', 'aligned(alignment: { frame: "F" }) { positions { xyz { x y z } } }'))
    .aligned;
  const lines = text.split('\n');
  expect(name).toBe('DFY0OPSFIN_20200960000_07D_07D_CRD.CRD');
  expect(lines[0]).toMatch(/^.{64} \d\d-[A-Z]{3}-\d\d \d\d:\d\d$/);
  expect(lines[2]).toBe('LOCAL GEODETIC DATUM: IGS20 Zurich and  EPOCH: 2020-04-08 12:00:00');
  const rows = lines.slice(6, -2);
  expect(rows.map((row) => [row.slice(5, 21).trim(), row.slice(70)])).toEqual(
    stations.map(({ code, domes }, i) => [`${code} ${domes}`, i < 4 ? 'A' : 'W']),
  );
  const values = rows.flatMap((row) => [21, 36, 51].map((at) => Number(row.slice(at, at + 15))));
  expect(
    largestDifference(
      values,
      positions.flatMap(({ xyz }) => Object.values(xyz)),
    ),
  ).toBeLessThan(5.1e-6);
});

test('stations with the same code and no DOMES numbers get distinct names in a CRD file', async () => {
  const twins = stations.map((station, i) =>
    i < 2 ? { ...station, code: 'TWIN', point: 'AB'[i], domes: null } : station,
  );
  const file = weekFile(world, 0, { stations: twins });
  const pointed = (rows, each) =>
    rows.map((row, i) => (i < 2 * each ? { ...row, point: 'AB'[Math.floor(i / each)] } : row));
  await archive.ingest('TWINS', [
    { ...file, sites: pointed(file.sites, 1), spans: pointed(file.spans, 1), estimates: pointed(file.estimates, 3) },
  ]);
  expect((await exported('TWINS', '', 'crd')).text.match(/TWIN [AB]/g)).toEqual(['TWIN A', 'TWIN B']);
});

test('a combination has its long name, its equipment, and a warning where the centres differ in their equipment', async () => {
  const other = weekFile(world, 0, { agency: 'TWO', seed: 5 });
  await archive.ingest('TWO', [withEquipment(other, 'R002', { antenna: 'MAKER_A2        NONE' })]);
  const request = { ...COMBINATION_DEFAULTS, networks: ['REG', 'TWO'], global: 'GLB', into: 'cmb' };
  await archive.workspace.threads.run(combineWeeks, { request });
  const file = await exported('cmb', '');
  expect(file.name).toBe('CMB0OPSSNX_20200960000_07D_07D_SOL.SNX');
  expect(formatFindings(file)).toEqual([]);
  expect(read(file).equipment[2][1].type).toBe('MAKER_A1');
  expect((await first('cmb', 'warnings')).warnings).toEqual([
    'The inputs state different antennas or eccentricities for R002.',
  ]);
  const crd = await exported('cmb', '', 'crd');
  expect(crd.name).toBe('CMB0OPSSNX_20200960000_07D_07D_CRD.CRD');
  expect(crd.text.match(/ W$/gm)).toHaveLength(10);
  const aligned = read(await exported('cmb', 'alignment: { network: "GLB", method: FIXED }'));
  expect(aligned.inputs.map(({ agency }) => agency)).toEqual(['TST', 'TWO', 'CMB']);
});

test('a solution whose SINEX details are not stored gives the same file', async () => {
  const undated = async () => (await exported('REG', 'alignment: { frame: "F" }')).text.replace(/DFY \S+ DFY/g, '');
  const before = await undated();
  await archive.db.deleteFrom('solutionDetail').execute();
  expect(await undated()).toBe(before);
});

test('long names follow the span', () => {
  const at = (text) => Date.parse(`${text}Z`);
  const day = { span: 'DAY', epoch: at('2024-07-03T11:59'), dataStart: at('2024-07-02T21:00') };
  expect(longName('ESA', 'FIN', day, 'sinex')).toBe('ESA0OPSFIN_20241850000_01D_01D_SOL.SNX');
  const session = { span: 'OTHER', dataStart: at('2024-01-01T06:30'), dataEnd: at('2024-01-01T10:29') };
  expect(longName('ABC', 'FIN', session, 'crd')).toBe('ABC0OPSFIN_20240010630_04H_04H_CRD.CRD');
});

test('what cannot be exported is refused with the reason', async () => {
  const refusal = (args) =>
    archive.refusal(`{ solutions(network: "REG") { nodes { export(${args}) { sinex { text } } } } }`);
  expect(await refusal('alignment: { frame: "F" }, agency: "../x"')).toMatchObject({ code: 'BAD_USER_INPUT' });
  expect(await refusal('alignment: { frame: "F", stations: ["R000"], method: FIXED }')).toMatchObject({
    code: 'CANNOT_ALIGN',
    message: expect.stringContaining('Too few'),
  });
});

test('densify export writes a network into a folder, and one file to standard output', async () => {
  const [env, folder] = [{ DATABASE_URL: archive.databaseUrl }, newFolder()];
  const args = ['export', '--network', 'GLB', '--frame', 'F', '--method', 'minimum-constraints'];
  const all = await densify([...args, '--format', 'sinex,crd', '--folder', folder], env);
  const paths = all.stdout.trim().split('\n');
  expect([all.status, paths.length]).toEqual([0, 4]);
  const one = await densify([...args, '--week', '2101'], env);
  expect(read({ text: one.stdout }).published.xyz).toEqual(readSolution(readFileSync(paths[2])).published.xyz);
  expect(await densify(args, env)).toMatchObject({
    status: 1,
    stderr: 'error: That is 2 files. Give --folder for them.\n',
  });
});

describe.skipIf(!hasShared)('real files', () => {
  beforeAll(async () => {
    await archive.addFrame('ITRF2014', readFileSync(shared('data/frames/ITRF2014_GNSS.SSC.txt')));
    await archive.ingestPaths('AUS', [shared('data/solutions/STR1AUSPOS.SNX')]);
    await archive.ingestPaths('JPL', [shared('data/solutions/jpl22290.snx')]);
  });

  test.each(
    METHODS.flatMap((method) => [
      ['AUS', 'STR1AUSPOS.SNX', method],
      ['JPL', 'jpl22290.snx', method],
    ]),
  )('%s (%s) by %s keeps its shape, spans and antenna models', async (network, name, method) => {
    const original = readSolution(readFileSync(shared(`data/solutions/${name}`)));
    const file = await exported(network, `alignment: { frame: "ITRF2014", method: ${method} }`);
    const back = read(file);
    expect(formatFindings(file)).toEqual([]);
    // The DOMES number and the description come from the archive, not from the original file.
    const stated = ({ stations, models }) => [stations.map(({ domes, description, ...rest }) => rest), models];
    expect(stated(back)).toEqual(stated(original));
    expectSameShape(back.free, original.free);
  });
});
