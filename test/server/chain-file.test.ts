import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { READY_SOURCES } from '../../jobs/5-automation/sources/ready.js';
import { addressesOf, expectedFilesOf } from '../../jobs/5-automation/sources/template.js';
import { parseChain } from '../../server/chain-file/read.js';
import { densify } from '../support/cli.js';
import { newFolder, root, save } from '../support/files.js';

const parse = (text) => parseChain(Buffer.from(text), '/base');
const source = (lines) => `sources:\n  - network: A\n${lines.map((line) => `    ${line}\n`).join('')}`;
const URL_LINE = 'url: https://h.example/{week}.snx';

test('a file gets its defaults, and keeps names that look like numbers or truth values', () => {
  const chain = parse(`sources:
  - { network: NO, folder: in }
  - network: 007
    ${URL_LINE}
    fromWeek: 2020-04-08
combinations:
  - { into: C, networks: [NO, 007], datumStations: 0194, fromWeek: 2100 }
integrations:
  - { network: C, frame: F, folder: ../out }
`);
  expect(chain).toMatchObject({
    schedule: '17 * * * *',
    sources: [
      { name: 'NO', folder: '/base/in', settleMs: 10_000 },
      { name: '007', firstWeek: 2100, span: 'WEEK', mostBytes: 5e8 },
    ],
    combinations: [{ datumStations: ['0194'], from: Date.parse('2020-04-05'), horizontalLimitMm: 5 }],
    integrations: [{ folder: '/out', alignment: { method: 'FIXED', frame: 'F', weighting: 'UNIT' } }],
    detection: { networks: ['C'], table: 'default' },
    refresh: 'all',
  });
  expect(parse('schedule: off\ndetect: false\nrefresh: no')).toMatchObject({
    schedule: null,
    detection: null,
    refresh: [],
  });
});

test('a file from Windows, or in JSON, reads the same', () => {
  const text = source(['folder: Zürich']);
  const others = [
    Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    Buffer.from(text, 'latin1'),
    Buffer.from(JSON.stringify({ sources: [{ network: 'A', folder: 'Zürich', retrySeconds: 300 }] })),
  ];
  for (const bytes of others) expect(parseChain(bytes, '/base')).toEqual(parse(text));
});

test.each([
  ['', /^line 1: expected keys such as sources/],
  ['source: []', /^line 1: "source": there is no such key. Use schedule, netrc, sources/],
  ['sources:\n\t- network: A', /^line 2: this is not YAML/],
  ['schedule: */5 * * * *', /needs quotes/],
  ['schedule: "61 * * * *"', /^line 1: "schedule": expected five cron fields/],
  [source(['folder: a', 'folder: b']), /^line 4: this is not YAML: Map keys must be unique/],
  [source(['fodler: a']), /^line 3: "fodler": there is no such key/],
  ['sources:\n  - folder: a', /^line 2: "network": it is missing/],
  [source([]), /exactly one of use, url and folder/],
  [source([URL_LINE]), /^line 2: .* needs fromWeek/],
  [source([URL_LINE, 'fromWeek: 2020.5']), /^line 4: "fromWeek": expected a GPS week/],
  [source([URL_LINE, 'fromWeek: 2', 'toWeek: 1']), /^line 5: "toWeek": it is before/],
  [source([URL_LINE, 'fromWeek: 2', 'pattern: a']), /^line 5: "pattern": it does not go with url/],
  [source([URL_LINE, 'fromWeek: 2', 'span: day']), /the same for several days/],
  [source(['url: https://h.example/{wwww}']), /placeholder that is not one of/],
  [source(['url: https://me:SECRET@h.example/{week}']), /^line 3: "url": it holds a user or a password(?!.*SECRET)/],
  [source(['url: sftp://h.example/{week}']), /expected an http, https, ftp or ftps address/],
  [source(['use: igs']), /expected one of igs-cddis, /],
  [source(['use: epn-centre', 'fromWeek: 1']), /needs centre/],
  [`${source(['folder: a'])}  - { network: a, folder: b }`, /^line 4: .*the same name/],
  [`${source(['folder: a'])}combinations:\n  - { into: a, networks: B }`, /^line 5: "into": a source goes into/],
  [
    'combinations:\n  - { into: X, networks: Y }\n  - { into: Y, networks: B }',
    /^line 3: .*Combinations run in the order/,
  ],
  [`${source(['folder: a'])}integrations:\n  - { network: A, frame: F, folder: a/out }`, /would be ingested/],
  ['integrations:\n  - { network: A, folder: o }', /exactly one of global and frame/],
  [
    'integrations:\n  - { network: A, frame: F, folder: o }\n  - { network: B, frame: F, folder: o }',
    /^line 3: .*another folder or agency/,
  ],
])('%j is refused with its line', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

/** Names that the data centres' announcements and their users' download records show. */
test.each([
  ['igs-cddis', 2313, 'https://cddis.nasa.gov/archive/gnss/products/2313/IGS0OPSSNX_20241260000_07D_07D_SOL.SNX.gz'],
  ['igs-ign', 2086, 'ftp://igs.ign.fr/pub/igs/products/2086/igs20P2086.snx.Z'],
  ['igs-ign-daily', 2181, 'ftp://igs.ign.fr/pub/igs/products/2181/igs21P21816.snx.Z'],
  ['epn-bkg', 2190, 'https://igs.bkg.bund.de/root_ftp/EUREF/products/2190/EUR0E03SNX_20213600000_07D_07D_SOL.SNX.gz'],
  [
    'epn-centre\n    centre: bkg',
    2295,
    'https://igs.bkg.bund.de/root_ftp/EUREF/products/2295/BKG0EPNFIN_20233650000_07D_07D_SOL.SNX.gz',
  ],
])('%j has the known address of week %i', (use, week, address) => {
  const [ready] = parse(source([`use: ${use}`, 'fromWeek: 1'])).sources;
  expect(
    expectedFilesOf(ready.span, week, week, Infinity).flatMap((slot) => addressesOf(ready, slot).map(String)),
  ).toContain(address);
});

test("every ready entry is valid and documented, and so is the manual's example", () => {
  const page = readFileSync(join(root, 'docs/tasks/chain.md'), 'utf8');
  for (const name of READY_SOURCES.keys()) {
    expect(page).toContain(`\`${name}\``);
    expect(
      parse(source([`use: ${name}`, 'fromWeek: 1', name.includes('centre') ? 'centre: ABC' : ''])).sources,
    ).toHaveLength(1);
  }
  expect(parse(/```yaml\n([\s\S]*?)```/.exec(page)[1]).integrations).toHaveLength(1);
});

test('--check and a faulty file open no archive', async () => {
  const env = { DENSIFY_DATA: join(newFolder(), 'never') };
  const good = save(
    'densify.yaml',
    `netrc: ${save('netrc', '')}\n${source(['url: http://127.0.0.1/{week}?key=SECRET', 'fromWeek: 7', 'toWeek: 9'])}`,
  );
  expect(await densify(['run', '--check'], { ...env, DENSIFY_CONFIG: good })).toMatchObject({
    status: 0,
    stdout: 'Schedule: 17 * * * * (UTC)\nSource A, into A:\n  http://127.0.0.1/0009\n',
  });
  expect(await densify(['serve', '--config', save('bad.yaml', 'sources: 3')], env)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/bad.yaml: line 1: "sources": expected a list/),
  });
  expect(existsSync(env.DENSIFY_DATA)).toBe(false);
});
