import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readEntries } from '../../formats/index.js';
import { causeIn, withCause } from '../../formats/sinex/causes.js';
import { writeEntryCsv } from '../../formats/tables/csv.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { JUMP_CAUSES } from '../../geodesy/stations/jump.js';
import { hasShared, shared } from '../support/files.js';

const read = (content, options) => readEntries(Buffer.from(content), options);
const brief = ({ entries }) =>
  entries.map(({ code, epoch, from, to, cause, note }) =>
    [code, ...[epoch, from, to].filter(Boolean).map(toIso), cause, note].filter(Boolean).join(' '),
  );

test("NGL's steps of one day are one jump, and an earthquake's fields can have blanks or bars between them", () => {
  const list = read(`aaaa  99AUG20  1  Receiver_Make_and_Model_Changed
AAAA  99AUG20  1  Antenna_Type_Changed
AAAA  24AUG25  3  Temporary_Step
BBBB  16FEB05  2   257.040   33.100  6.4 us20004y6h
CCCC  16FEB05  2  257.040|99.6|6.4|us20004y6h`);
  expect(brief(list)).toEqual([
    'AAAA 1999-08-20T00:00:00Z ANTENNA Antenna Type Changed; Receiver Make and Model Changed',
    'AAAA 2024-08-25T00:00:00Z PROCESSING Temporary Step',
    'BBBB 2016-02-05T00:00:00Z EARTHQUAKE EQ M6.4 - 33 km away us20004y6h',
    'CCCC 2016-02-05T00:00:00Z EARTHQUAKE EQ M6.4 - 100 km away us20004y6h',
  ]);
  expect(() => read('AAAA  99AUG20  1  x\nAAAA  99FEB30  1  x')).toThrow(/line 2: "99FEB30" is not a date/);
});

test('GLOBK renames give a jump wherever the name changes, and a period for an excluded name', () => {
  const list = read(`* A comment
 rename aaaa     AAAA_2PS 2009 10 15 20 00 2012  1 24 12  0 ! antenna swapped
 rename AAAA_GPS AAAA_3PS 2012 01 24 12 00 2100 01 01 00 00
 rename BBBB     BBBB_APS 2005 1 1 0 0 2005 12 31 23 59
 rename BBBB     BBBB_BPS 2006 1 1 0 0 2007 1 1 0 0
 rename CCCC     CCCC_XPS 2010 3 1 0 0 2010 4 1 0 0 ! snow
 rename DDDD     DDDD_1PS 1900 1 1 0 0 99 5 6 0 0
#rename EEEE     EEEE_2PS 2009 1 1 0 0
rename EEEE      EEEE_2PS 2009 1 1 0 0
 rename EEEE     FFFF_GPS
 rename EEEE     EEEE_XCL cwu 2000 1 1 0 0 2001 1 1 0 0
 eq_def KL 35.92 90.53 1000 11 2001 11 14 01 26
 break GGGG 2015 6 7 8 9`);
  expect(brief(list)).toEqual([
    'AAAA 2009-10-15T20:00:00Z ANTENNA antenna swapped',
    'AAAA 2012-01-24T12:00:00Z UNKNOWN',
    'BBBB 2005-01-01T00:00:00Z UNKNOWN',
    'BBBB 2006-01-01T00:00:00Z UNKNOWN',
    'BBBB 2007-01-01T00:00:00Z UNKNOWN',
    'DDDD 1999-05-06T00:00:00Z UNKNOWN',
    'GGGG 2015-06-07T08:09:00Z UNKNOWN',
    'CCCC 2010-03-01T00:00:00Z 2010-04-01T00:00:00Z snow',
  ]);
  expect(list.warnings.map((warning) => warning.match(/line (\d+)/)[1])).toEqual(['9', '10', '11', '12']);
  expect(() => read(' rename AAAA AAAA_2PS 2009 10 15')).toThrow(/line 1: expected year, month, day, hour and minute/);
});

describe('a sheet', () => {
  const CLEAN =
    'station,epoch,to,cause,note\nAAAA,2020-04-19T13:05:00Z,,antenna,"Düzce, Tomé"\nBBBB,2021-02-01,2021-03-01T12:00:00Z,,snow\n';
  const WANTED = [
    'AAAA 2020-04-19T13:05:00Z ANTENNA Düzce, Tomé',
    'BBBB 2021-02-01T00:00:00Z 2021-03-01T12:00:00Z snow',
  ];
  const semicolons = CLEAN.replace(/,(?! )/g, ';').replaceAll('"', '');

  test.each([
    ['clean', CLEAN],
    ['a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
    ['CR alone', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16 with tabs', iconv.encode(semicolons.replaceAll(';', '\t'), 'utf16')],
    ['UTF-16, big-endian', iconv.encode(`\ufeff${CLEAN}`, 'utf16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
    ['semicolons', `sep=;\n${semicolons}`],
    ['a title and empty rows', `Our "jumps, 2024;\n,,,,\n\n${CLEAN.replace('\nB', '\n,,,,\n\nB')},,,,\n`],
    ['other headings', CLEAN.replace(/.*/, ' Site ,DATE (UTC),End,Cause,Comments,,')],
    ['a column of remarks beside the notes', CLEAN.replace('note\n', 'note,Remarks\n').replace('snow', 'snow,mine')],
    ['gzip', gzipSync(CLEAN)],
  ])('with %s gives the same entries', (_, content) => expect(brief(read(content))).toEqual(WANTED));

  const inCodePage = (encoding, note) => iconv.encode(`station,epoch,note\nAAAA,2020,"${note}"`, encoding);

  test.each([
    ['windows-1252', 'Cañete, 5° – “moved”'],
    ['cp850', 'Düzce, Tomé'],
    ['macintosh', 'Düzce, Tomé'],
    ['windows-1251', 'Замена антенны'],
    ['windows-1250', 'Wrocław, Łódź'],
  ])('in %s is read, with a warning that names it', (encoding, note) => {
    expect(read(inCodePage(encoding, note))).toMatchObject({
      entries: [{ note }],
      warnings: [expect.stringContaining(`read as ${encoding}: line 2`)],
    });
  });

  test('in a code page that cannot be guessed is refused, and is read when the code page is named', () => {
    const bytes = inCodePage('gbk', '唉布敖喘');
    expect(() => read(bytes)).toThrow(/line 2: the file is not UTF-8.*Name its encoding/);
    expect(read(bytes, { encoding: 'gbk' })).toMatchObject({ entries: [{ note: '唉布敖喘' }], warnings: [] });
  });

  test.each([
    ['24/02/01', /row 2 .* the year is the last number/],
    ['21-Feb-03', /row 2 .* the year is the last number/],
    ['2022.345', /row 2 .* a decimal year/],
  ])('warns how it has read the date %s', (date, warning) => {
    expect(read(`station,epoch\nAAAA,${date}`).warnings).toEqual([expect.stringMatching(warning)]);
  });

  test('keeps a row that starts with #, unless it has nothing else', () => {
    expect(read('note,station,epoch\n# a remark\n# 2 installed,AAAA,2020').entries).toMatchObject([
      { note: '# 2 installed' },
    ]);
  });

  const dates = (texts, options) =>
    read(`station;epoch\n${texts.map((text) => `AAAA;${text}`).join('\n')}`, options).entries.map(({ epoch }) =>
      toIso(epoch),
    );

  test.each([
    '2020-04-09 13:30',
    '2020/4/9 13:30:00',
    '2020.04.09 1:30 PM',
    '9.4.2020 13:30',
    '09.04.20 13:30',
    '9 April 2020 13:30 UTC',
    '09-Apr-20 13:30',
    'Apr 9, 2020 1:30:00 pm',
    'Thursday, April 9th, 2020 at 13:30',
    '2020-04-09T15:30+02:00',
    '20200409 13:30',
    '20:100:48600',
    '43930.5625',
    '43930,5625',
    '2020-Apr-09 13:30',
  ])('can give a date as %s', (text) => expect(dates([text])).toEqual(['2020-04-09T13:30:00Z']));

  test('takes the order of its dates from one that shows it, or from the option', () => {
    expect(dates(['01/02/2020', '13/02/2020'])[0]).toBe('2020-02-01T00:00:00Z');
    expect(dates(['1/2/20 12:00 AM', '2/13/20'])[0]).toBe('2020-01-02T00:00:00Z');
    expect(() => dates(['02/13/2022'], { dateOrder: 'DMY' })).toThrow(/row 2: .* not in the order DMY/);
    expect(['DMY', 'MDY', 'YMD'].map((dateOrder) => dates(['01/02/03'], { dateOrder })[0].slice(0, 10))).toEqual([
      '2003-02-01',
      '2003-01-02',
      '2001-02-03',
    ]);
  });

  test.each([
    [['2020-01-01', '01/02/2020'], /row 3: the date "01\/02\/2020" is ambiguous: it can be 2020-02-01 or 2020-01-02/],
    [['13/01/2020', '01/13/2020', '03/04/2020'], /row 4: .* is ambiguous/],
    [['02/13/2022', '03.04.2022'], /row 3: .* is ambiguous/],
    [['22345'], /row 2: .* is ambiguous/],
    [['20APR09'], /row 2: .* is ambiguous/],
    [['20-04-09'], /row 2: .* is ambiguous/],
    [['58948'], /row 2: .* is ambiguous: .* Modified Julian Day/],
    [['2021-02-30'], /row 2: the date "2021-02-30" is not a valid date/],
    [['2021-02-03 25:00'], /row 2: .* no such time of day/],
    [['########'], /row 2: .* is not a valid date/],
  ])('refuses the dates %s', (texts, message) => expect(() => dates(texts)).toThrow(message));

  test.each([
    ['station,epoch,note\n\nAAAA,2020,one, two', /row 3: it has more cells than the header/],
    ['station,epoch,note\nAAAA,2020,"one\nBBBB,2021,two', /row 2: a quotation mark/],
    [
      'station,epoch,note\nAAAA,2020,"a\nb"\n194,2021,',
      /row 3: the station "194" looks like a code that a spreadsheet/,
    ],
    ['station,epoch,cause\nAAAA,2020,antena', /row 2: the cause "antena" is not one of/],
    ['station,date,time\nAAAA,2020-01-01,12:00', /row 1: two columns stand for epoch/],
    ['station,epoch\n#NAME?,2020', /row 2: "#NAME\?" is not a station/],
    ['station,from,to\nAAAA,2021,2020', /row 2: the period ends .* before it starts/],
    ['type,station,from\noutlier,AAAA,2021', /row 2: an outlier period needs an end/],
    ['station,epoch,network\nAAAA,2021,EPN', /row 2: a jump holds in every network/],
    ['type,station,epoch,kind\nvelocity,AAAA,2021,position', /row 2: its type is VELOCITY, and its kind POSITION/],
    ['name,when\nAAAA,2020', /not a CSV file \(with the headings station and epoch\)/],
    ['', /the file is empty/],
  ])('names the fault in %j', (text, message) => expect(() => read(text)).toThrow(message));

  test('is exported with no cell that starts a formula, whatever the separator, and every note is read back', () => {
    const notes = fc
      .array(fc.constantFrom(...'=+-@\';",\t\n ab'), { minLength: 1 })
      .map((some) => some.join('').trim());
    const check = (note) => {
      const text = writeEntryCsv([{ code: '0194', point: '', epoch: 0, note, evidence: null, author: note }]);
      const cells = [
        ...parse(text, { bom: true }).flat(),
        ...text.split(/[;\t\n]/).map((cell) => cell.replace(/^[" ]+/, '')),
      ];
      expect(cells.filter((cell) => /^[=+\-@]/.test(cell))).toEqual([]);
      expect(read(text).entries).toMatchObject([{ code: '0194', note: note || null }]);
    };
    fc.assert(fc.property(notes, check), { seed: 1, numRuns: 400 });
  });
});

test('a note can carry any cause', () => {
  for (const note of [null, 'tree cut', 'antenna blown off in the earthquake', '?'])
    expect(JUMP_CAUSES.map((cause) => causeIn(withCause(note, cause)))).toEqual(JUMP_CAUSES);
});

describe.skipIf(!hasShared)('real files', () => {
  const real = (name) => readFileSync(shared(`data/jumps/${name}`));

  test("NGL's steps file has a jump for each station and day", () => {
    const days = new Set(
      real('NGL_steps.txt')
        .toString()
        .match(/^\S+ +\S+/gm),
    );
    expect(read(real('NGL_steps.txt')).entries).toHaveLength(days.size);
  });

  test("GLOBK's eq_file has a jump at each start and end, and most are in the IGS's later list to the minute", () => {
    const lines = [
      ...real('igb14.eq')
        .toString()
        .matchAll(/^ rename (\S+) +\S+ (.{16}) (.{16})/gm),
    ];
    const edges = new Set(
      lines.flatMap(([, code, ...times]) => times.filter((time) => time < '2100').map((time) => code + time)),
    );
    const { entries } = read(real('igb14.eq'));
    expect(entries).toHaveLength(edges.size);
    const igs = new Set(
      read(real('soln_IGS_gognss.snx')).entries.map(({ code, epoch }) => code + Math.floor(epoch / 60_000)),
    );
    expect(entries.filter(({ code, epoch }) => igs.has(code + epoch / 60_000)).length).toBeGreaterThan(
      0.8 * entries.length,
    );
  });
});
