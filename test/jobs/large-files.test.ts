// Large and hostile files, in real processes whose peak memory is measured.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readOriginal, sha256 } from '../../db/files/files.js';
import { findFrame, storeFrame, trajectories } from '../../db/frames/frames.js';
import { sourceOf } from '../../formats/input/chunks.js';
import { readFrame, streamFrame } from '../../formats/registry/frames.js';
import { addFrame } from '../../jobs/2-archive/frames/add-frame.js';
import { readFrameFiles } from '../../jobs/2-archive/frames/read-frame.js';
import { compress, SAMPLE } from '../formats/sample.js';
import { openArchive } from '../support/archive.js';
import { launch, MAIN } from '../support/cli.js';
import { frameOutline, matrixRows, withMatrix } from '../support/cumulative.js';
import { newFolder, save } from '../support/files.js';
import { region } from '../support/simulate.js';

const MATRIX_MEGABYTES = 500;
/**
 * The limit on peak memory. It is below the size of the matrix, so a process that held the whole file would exceed it.
 */
const MOST_MEGABYTES = 450;
const OUTLINE = frameOutline(region({ weeks: 200 }));
const SMALL = Buffer.concat([...withMatrix(OUTLINE, 1)]);
const REPORT = "data:text/javascript,process.on('exit',()=>console.error('peak kB',process.resourceUsage().maxRSS))";

let [archive, folder, plain, zipped] = [];
beforeAll(async () => {
  [archive, folder] = [await openArchive(), newFolder()];
  [plain, zipped] = ['large.snx', 'large.snx.gz'].map((name) => join(folder, name));
  await pipeline(withMatrix(OUTLINE, MATRIX_MEGABYTES), createWriteStream(plain));
  await pipeline(createReadStream(plain), createGzip({ level: 1, chunkSize: 2 ** 20 }), createWriteStream(zipped));
  await archive.addFrame('small', `${OUTLINE}%ENDSNX\n`);
});
afterAll(async () => {
  await archive.close();
  rmSync(folder, { recursive: true });
});

async function inLittleMemory(...args) {
  const env = { DATABASE_URL: archive.databaseUrl, DENSIFY_THREADS: '1' };
  const { status, stdout, stderr } = await launch(process.execPath, ['--import', REPORT, MAIN, ...args], env).done;
  const peaks = [...stderr.matchAll(/peak kB (\d+)/g)].map(([, kB]) => kB / 1000);
  expect(peaks.at(-1)).toBeLessThan(MOST_MEGABYTES);
  return { status, output: stdout + stderr };
}

async function digestOf(chunks) {
  const hash = createHash('sha256');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

async function* storedParts(fileId) {
  for (let part = 0; ; part++) {
    const query = archive.db.selectFrom('filePart').select('bytes').where('fileId', '=', fileId);
    const row = await query.where('part', '=', part).executeTakeFirst();
    if (!row) return;
    yield row.bytes;
  }
}

const motionIn = async (name) => trajectories(archive.db, (await findFrame(archive.db, name)).id);
const fileCount = async () => (await archive.db.selectFrom('file').select('id').execute()).length;

test.each([
  ['plain', () => plain],
  ['gzip', () => zipped],
])(
  'a cumulative solution is loaded in less memory than its size, and is stored byte for byte: %s',
  async (name, path) => {
    expect(await inLittleMemory('frame', 'add', name, path())).toMatchObject({ status: 0 });
    expect(await motionIn(name)).toEqual(await motionIn('small'));
    const { fileId, contentSha256 } = await findFrame(archive.db, name);
    const digest = await digestOf(createReadStream(path()));
    expect([contentSha256, await digestOf(storedParts(fileId))]).toEqual([sha256(`${digest},`), digest]);
  },
);

test.each(['ingest', 'validate'])(
  '%s recognises a large cumulative solution as a frame, even if the file also exceeds the size limit',
  async (command) => {
    const endless = save('endless.snx', Buffer.concat([...withMatrix(OUTLINE, 3)]), folder);
    truncateSync(endless, 3e9);
    const { status, output } = await inLittleMemory(command, plain, zipped, endless);
    expect([status, output.match(/It belongs in `densify frame add/g)?.length]).toEqual([1, 3]);
  },
);

/** A .Z file in which each LZW code stands for one byte more than the code before, so that 120 kB expand to 2 GB. */
function lzwBomb() {
  const bytes = Buffer.alloc(130_000);
  bytes.set([0x1f, 0x9d, 0x90]);
  for (let code = 256, width = 9, bit = 24; code < 2 ** 16; bit += width, code++, width += code >> width)
    bytes.writeUInt32LE(bytes[bit >> 3] + (code === 256 ? 10 : code) * 2 ** (bit % 8), bit >> 3);
  return bytes;
}

const members = (count, content) => Buffer.concat(new Array(count).fill(gzipSync(content)));

test('every command that reads files refuses decompression bombs, in little memory', async () => {
  const gzip = Buffer.concat([gzipSync(OUTLINE), members(5000, Buffer.alloc(1e6, '*\n'))]);
  const utf16 = members(5000, Buffer.from('*\n'.repeat(250_000), 'utf16le'));
  const bombs = [gzip, gzipSync(gzip), gzipSync(utf16), lzwBomb()].map((bytes, i) => save(`bomb${i}`, bytes, folder));
  const [, nested, , lzw] = bombs;
  const frame = save('frame.snx', SMALL, folder);
  for (const [args, count] of [
    [['ingest', ...bombs], 4],
    [['validate', ...bombs], 4],
    [['equipment', 'import', ...bombs], 4],
    [['earthquakes', 'import', ...bombs], 4],
    [['jumps', 'import', nested], 1],
    [['frame', 'add', 'bomb', lzw], 1],
    [['frame', 'add', 'bomb', frame, '--psd', nested], 1],
    [['validate', frame, '--catalogue', lzw], 1],
    [['run', '--check', '--config', nested], 1],
  ]) {
    const { status, output } = await inLittleMemory(...args);
    expect([status, output.match(/the limit/g)?.length], output).toEqual([1, count]);
  }
});

test('a file that is too large is refused without being read into memory', async () => {
  const head = SAMPLE.slice(0, SAMPLE.indexOf('     1     1'));
  const rows = matrixRows(1).next().value;
  const expanding = save('expanding.gz', Buffer.concat([gzipSync(head), members(2001, rows)]), folder);
  const long = save('long.snx', Buffer.concat([Buffer.from(head), rows, rows]), folder);
  truncateSync(long, 3e9);
  const { output } = await inLittleMemory('ingest', expanding, long);
  expect(output.match(/it is larger than 2 GB, the limit for a SINEX file/g), output).toHaveLength(2);
  expect((await inLittleMemory('jumps', 'import', long)).output).toContain('larger than 100 MB');
  const other = save('long.stacov', ' 3 PARAMETERS ON 04DEC21.\n'.repeat(100_000), folder);
  truncateSync(other, 2e8);
  expect((await inLittleMemory('ingest', other)).output).toContain(
    'larger than 128 MB, the limit for anything but a SINEX file',
  );
});

test('a file of a few megabytes cannot make ingest allocate a matrix of gigabytes, with or without a matrix block', async () => {
  const rows = Array.from({ length: 19_992 }, (_, i) => {
    const station = Math.floor(i / 3);
    const value = 6378137 * [Math.cos(station), Math.sin(station), 0][i % 3];
    const name = `STA${'XYZ'[i % 3]}   ${String(station).padStart(4, '0')}`;
    return `${String(7 + i).padStart(6)} ${name}  A    1 20:316:43200 m    2 ${value.toExponential(14)} 1.00000E-03\n`;
  });
  const text = SAMPLE.replace('-SOLUTION/ESTIMATE', `${rows.join('')}$&`);
  const sparse = await inLittleMemory('ingest', save('sparse.snx', text, folder));
  expect(sparse.output).toContain('this matrix of 19998 parameters is mostly unwritten');
  const bare = save('bare.snx', text.replace(/\+SOLUTION\/MATRIX[\s\S]*COVA\n/, ''), folder);
  expect(await inLittleMemory('ingest', bare)).toMatchObject({ status: 0 });
});

test.each([
  ['.Z', () => compress(SMALL.toString('latin1', 0, 200_000).replace(/.*$/, '-SOLUTION/MATRIX_ESTIMATE\n%ENDSNX'), 12)],
  ['gzip of UTF-16', () => gzipSync(Buffer.from(`\ufeff${SMALL}`, 'utf16le').swap16())],
  ['CR alone', () => Buffer.from(SMALL.toString().replaceAll('\n', '\r'))],
  ['CR LF after a byte-order mark', () => Buffer.from(`\ufeff${SMALL.toString().replaceAll('\n', '\r\n')}`)],
])('streaming a file gives the same frame as reading it whole: %s', async (_, bytes) => {
  expect(await streamFrame(sourceOf(bytes(), 4099))).toEqual(readFrame(SMALL));
});

test('padding after the compressed data is kept too', async () => {
  const padded = Buffer.concat([gzipSync(SMALL), Buffer.alloc(20e6)]);
  await archive.addFrame('padded', padded);
  expect(padded.equals(await readOriginal(archive.db, (await findFrame(archive.db, 'padded')).fileId))).toBe(true);
});

test('a file that changes between its two readings stores nothing', async () => {
  const path = save('changing.snx', SMALL, folder);
  const [frame, before] = [await readFrameFiles(path), await fileCount()];
  save('changing.snx', SMALL.toString().replace('SIMULATED', 'simulated'), folder);
  await expect(
    storeFrame(archive.db, { ...frame, name: 'changing', contentSha256: '', realizes: null }),
  ).rejects.toThrow('changing.snx: it changed while it was read');
  expect([await findFrame(archive.db, 'changing'), await fileCount()]).toEqual([undefined, before]);
});

test('two loads of one frame at once store it once', async () => {
  const [path, before] = [save('twice.snx', SMALL, folder), await fileCount()];
  const reports = await Promise.all([1, 2].map(() => addFrame(archive.db, 'twice', path)));
  expect(reports.map(({ outcome }) => outcome).sort()).toEqual(['added', 'unchanged']);
  expect(await fileCount()).toBe(before + 1);
});

test('a frame can come through a pipe', async () => {
  const script = 'cat "$0" | "$1" "$2" frame add piped /dev/stdin';
  const args = ['-c', script, save('piped.snx', SMALL, folder), process.execPath, MAIN];
  expect(await launch('sh', args, { DATABASE_URL: archive.databaseUrl }).done).toMatchObject({ status: 0 });
  expect(SMALL.equals(await readOriginal(archive.db, (await findFrame(archive.db, 'piped')).fileId))).toBe(true);
});

test('a query from standard input is held to the size limit for pipes', async () => {
  const args = ['-c', 'head -c 129000000 /dev/zero | "$0" "$1" query -', process.execPath, MAIN];
  expect(await launch('sh', args, { DATABASE_URL: archive.databaseUrl }).done).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('error: standard input: it is larger than 128 MB'),
  });
});
