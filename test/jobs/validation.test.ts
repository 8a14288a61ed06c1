import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readEquipment, readFrame, writeSinex } from '../../formats/index.js';
import { readDomesCatalogue } from '../../formats/lists/domes.js';
import { DAY } from '../../geodesy/coordinates/epoch.js';
import { add } from '../../geodesy/numerics/vector.js';
import { validate } from '../../jobs/2-archive/validation/validate.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { siteLog, withEquipment } from '../support/equipment.js';
import { hasShared, newFolder, save, shared } from '../support/files.js';
import { region, weekFile } from '../support/simulate.js';

const world = region();
const { stations } = world;
const good = weekFile(world, 0, { sigma: 0.01 });
const frameText = writeSinex(frameSinex(world, stations));
const frames = [{ name: 'F', ...readFrame(Buffer.from(frameText)) }];
const catalogueText = stations.map(({ code, domes }) => `${code}  A ${domes} Somewhere, EUROPE\n`).join('');
const bytesOf = (file) => Buffer.from(typeof file === 'string' ? file : writeSinex(file));
const found = (file, check, known = {}, limits) =>
  validate(bytesOf(file), { frames: [], histories: [], ...known }, limits).findings.filter(
    (one) => one.check === check,
  );
const moved = (by, which = () => true) =>
  weekFile(world, 0, { move: (xyz, { code }) => (which(code) ? add(xyz, by) : xyz) });

test('the only finding for a good file is the blocks that the simulation does not write', () => {
  const catalogue = readDomesCatalogue(Buffer.from(catalogueText)).entries;
  expect(validate(bytesOf(good), { catalogue, frames, histories: [] })).toMatchObject({
    findings: [
      { check: 'FORMAT', message: expect.stringMatching(/^Mandatory blocks are missing: FILE\/REFERENCE, SITE\/REC/) },
    ],
    notChecked: ['EQUIPMENT'],
  });
});

test('a file that ingest refuses is an error, with its line', () => {
  const text = writeSinex(good);
  expect(validate(bytesOf(text.slice(0, 5000)), { frames, histories: [] }).findings).toMatchObject([
    { severity: 'ERROR', line: text.slice(0, 5000).split('\n').length, message: expect.stringContaining('cut short') },
  ]);
});

test.each([
  ['a long line', (text) => text.replace('+SITE/ID', `*${'x'.repeat(80)}\n$&`), /longer than 80 characters: 1/],
  ['an accent', (text) => text.replace('+SITE/ID', '*Zürich\n$&'), /not ASCII: 1/],
  ['a header out of its columns', (text) => text.replace(' P 000', '  P 000'), /header's fields/],
  ['a station without its span', (text) => text.replace(/^ R003 {2}A {4}1 P .*\n/m, ''), /EPOCHS: R003/],
  ['a wrong constraint code', (text) => text.replace(/(STAY +R004.* m {4})\d/, '$17'), /not 0, 1 or 2: R004/],
])('the format check finds %s', (_, spoil, message) => {
  const messages = (file) => found(file, 'FORMAT').map((one) => one.message);
  expect(messages(spoil(writeSinex(good))).filter((one) => !messages(good).includes(one))).toEqual([
    expect.stringMatching(message),
  ]);
});

test('the names check looks up both the code and the DOMES number', () => {
  const text = catalogueText
    .replace(stations[1].domes, '99901M001')
    .replace('R002', 'OLD2')
    .replace(/^R003.*\n/m, '');
  const findings = found(good, 'NAMES', { catalogue: readDomesCatalogue(Buffer.from(text)).entries });
  expect(findings.map(({ message }) => message)).toEqual([
    `The DOMES catalogue gives these codes another DOMES number: R001 (${stations[1].domes} in the file, 99901M001 in the catalogue).`,
    `The DOMES catalogue lists the DOMES numbers of these stations under another code: R002 (${stations[2].domes} is OLD2).`,
    'These stations are not in the DOMES catalogue: R003.',
  ]);
});

test('a file that is not a DOMES catalogue is refused, and a bad line in a catalogue is reported', () => {
  expect(() => readDomesCatalogue(bytesOf(good))).toThrow('this is a SINEX file');
  expect(() => readDomesCatalogue(Buffer.from('<html>\n'))).toThrow('line 1: expected a code');
  expect(() => readDomesCatalogue(Buffer.from(''))).toThrow('empty');
  expect(readDomesCatalogue(Buffer.from(`${catalogueText}R100  A 1234`)).warnings).toEqual([
    expect.stringContaining('line 13'),
  ]);
});

test("the place check removes the network's offset before it judges each station", () => {
  expect(found(moved([0.5, 0, 0]), 'PLACE', { frames })).toEqual([]);
  expect(found(moved([5, 0, 0]), 'PLACE', { frames })).toMatchObject([
    { message: 'The whole network is 5.0 m from F.' },
  ]);
  const one = moved([0, 0.15, 0], (code) => code === 'R005');
  expect(found(one, 'PLACE', { frames })).toMatchObject([{ stations: ['R005'] }]);
  expect(found(one, 'PLACE', { frames }, { farMm: 200 })).toEqual([]);
});

const log = siteLog({ ...stations[2], antennas: [['MAKER_A1        NONE', '1', '0.0500', '2015-01-01T00:00Z']] });

test('equipment is checked against a site log', () => {
  const { source, preparedAt, stations: logged } = readEquipment(Buffer.from(log));
  const histories = logged.map((one) => ({ ...one, xyz: null, source, preparedAt, fileName: 'r002.log' }));
  const antennas = (antenna) =>
    found(withEquipment(good, 'R002', { antenna }), 'EQUIPMENT', { histories }).filter(({ message }) =>
      /antenna/.test(message),
    );
  expect(antennas('MAKER_A1        NONE')).toEqual([]);
  expect(antennas('MAKER_A1        DOME')).toMatchObject([
    {
      stations: ['R002'],
      message: expect.stringContaining('its antenna is MAKER_A1 DOME in the solution and MAKER_A1 NONE in that file'),
    },
  ]);
  expect(found(good, 'EQUIPMENT', { histories })).toMatchObject([
    { message: expect.stringContaining('The solution states no antenna') },
  ]);
});

test('a station with four days of data is reported, and a station with five is not', () => {
  const spans = good.spans.map((span, i) => (i < 2 ? { ...span, end: span.start + (4 + i) * DAY - 30_000 } : span));
  expect(found({ ...good, spans }, 'DAYS')).toMatchObject([
    { message: 'These stations have fewer than 5 days of data in the week: R000 (4.0).' },
  ]);
  expect(found({ ...good, spans }, 'DAYS', {}, { leastDays: 6 })).toMatchObject([{ stations: ['R000', 'R001'] }]);
});

test('sigmas that are not credible are reported', () => {
  const free = weekFile(world);
  const { values } = free.estimateMatrix;
  const withData = (data) => ({ ...free, estimateMatrix: { ...free.estimateMatrix, values: { ...values, data } } });
  expect(found(withData(values.data.map((v) => v * 1e6)), 'NUMERICS')).toMatchObject([
    { message: expect.stringContaining('Check the variance factor') },
  ]);
  const flat = {
    ...free,
    estimateMatrix: undefined,
    estimates: free.estimates.map((row) => ({ ...row, sigma: row.code === 'R007' ? 0.1 : 0.001 })),
  };
  expect(found(flat, 'NUMERICS')).toMatchObject([{ stations: ['R007'] }]);
});

test('constraints that a file does not state are reported, and stated constraints are not', () => {
  const tight = weekFile(world, 0, { sigma: 0.001 });
  expect([found(tight, 'DATUM'), found(weekFile(world), 'DATUM')]).toEqual([[], []]);
  expect(found({ ...tight, apriori: [], aprioriMatrix: undefined }, 'DATUM')).toMatchObject([
    { message: expect.stringMatching(/^The datum is tighter than the file declares. The file states no constraints/) },
  ]);
  const { values } = tight.aprioriMatrix;
  const understated = { ...tight.aprioriMatrix, values: { ...values, data: values.data.map((v) => v * 1e6) } };
  expect(found({ ...tight, aprioriMatrix: understated }, 'DATUM')).toMatchObject([
    { message: expect.stringContaining('Without the constraints that the file states') },
  ]);
});

test('densify validate needs no database, and fails on an error or with --strict', async () => {
  const env = { DENSIFY_DATA: join(newFolder(), 'never') };
  const path = save('far.snx', writeSinex(moved([0, 1, 0], (code) => code === 'R005')));
  const args = ['validate', path, '--frame', save('f.snx', frameText), '--catalogue', save('c.snx', catalogueText)];
  const { status, stdout } = await densify(args, env);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /warning: \[place\] These stations are far from their position in the frame: R005 .*\n.*: 2 warnings; not checked: equipment\n$/,
  );
  const strict = await densify([...args, '--strict', '--json'], env);
  expect([strict.status, JSON.parse(strict.stdout).findings.length]).toEqual([1, 2]);
  expect(await densify(['validate', save('login.snx', '<html>'), path], env)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/login.snx:1: error: .* web page[\s\S]*far.snx: 1 warning/),
  });
  expect(existsSync(env.DENSIFY_DATA)).toBe(false);
});

test('a stored solution is validated against frames and a DOMES catalogue that were loaded after it', async () => {
  const archive = await openArchive();
  try {
    await archive.ingest('A', [moved([0, 1, 0], (code) => code === 'R005')]);
    await archive.addFrame('F', frameText);
    const imported = await densify(['domes', 'import', save('codomes.snx', catalogueText.replace(/^R003.*\n/m, ''))], {
      DATABASE_URL: archive.databaseUrl,
    });
    expect(imported.stdout).toContain('11 DOMES numbers');
    const { solutions } = await archive.query(
      '{ solutions { nodes { warnings validation { notChecked findings { check stationCodes } } } } }',
    );
    expect(solutions.nodes).toEqual([
      {
        warnings: ['These stations are not in the DOMES catalogue: R003.'],
        validation: {
          notChecked: ['EQUIPMENT'],
          findings: [
            { check: 'FORMAT', stationCodes: [] },
            { check: 'NAMES', stationCodes: ['R003'] },
            { check: 'PLACE', stationCodes: ['R005'] },
          ],
        },
      },
    ]);
  } finally {
    await archive.close();
  }
});

describe.skipIf(!hasShared)('real files', () => {
  const text = (path) => readFileSync(shared(`data/${path}`), 'latin1');

  test("the IGN's catalogue is read whole, and finds the renamed and renumbered stations of 2010", () => {
    const { entries, warnings } = readDomesCatalogue(readFileSync(shared('data/metadata/codomes.snx')));
    expect([entries.length, warnings]).toEqual([text('metadata/codomes.snx').trim().split('\n').length, []]);
    const findings = found(text('solutions/igs10P1565_wocov.snx'), 'NAMES', { catalogue: entries });
    expect(findings.flatMap((one) => one.stations).sort()).toEqual([
      'COLA',
      'DESC',
      'FAAA',
      'FAIV',
      'JPLV',
      'RCMV',
      'TASH',
    ]);
  });

  test("AUSPOS's datum is loose once freed, and too tight when its APRIORI blocks are taken out", () => {
    const file = text('solutions/STR1AUSPOS.SNX');
    expect(found(file, 'DATUM')).toEqual([]);
    expect(found(file.replace(/^\+SOLUTION\/(\w*APRIORI)[\s\S]*?^-SOLUTION\/\1.*\n/gm, ''), 'DATUM')).toHaveLength(1);
  });
});
