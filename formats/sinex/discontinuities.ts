import { listed } from '../../errors/listed.js';
import { DAY, type Epoch } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { isSameEvent, type Jump, type JumpCause } from '../../geodesy/stations/jump.js';
import { FileError } from '../input/file-error.js';
import { byStation, FILE_LIMITS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { printable, quoted, type TextLine } from '../input/text.js';
import { boundaryIn } from '../input/time.js';
import { type BlockFile, dataLines, splitBlocks } from './blocks.js';
import { causeIn } from './causes.js';
import { siteKeyAt, timesAt } from './fields.js';
import type { SiteKey } from './sinex.js';

/** A row of SOLUTION/DISCONTINUITY: the time in which one solution number is valid. The note says what ended it. */
export interface Validity extends SiteKey {
  readonly start: Epoch | null;
  readonly end: Epoch | null;
  /** P for positions and V for velocities. */
  readonly type: string;
  readonly note: string | null;
}

export interface ListedJump extends Jump {
  readonly code: string;
  readonly point: string;
  readonly cause: JumpCause;
  readonly note: string | null;
}

export interface JumpList {
  readonly jumps: readonly ListedJump[];
  readonly warnings: readonly string[];
}

const BLOCK = 'SOLUTION/DISCONTINUITY';

function readValidity(line: TextLine): Validity {
  const key = siteKeyAt(line, 1);
  const { times, rest } = timesAt(line, 16, 2);
  const [start, end] = times.map((time) => boundaryIn(line, time));
  const match = /^ +([A-Za-z])(?:\s+-?(.*))?$/s.exec(rest);
  if (!key.code) throw new FileError(line.number, 'the site code is missing.');
  if (!match) throw new FileError(line.number, `expected P or V after the two times, and found ${quoted(rest)}.`);
  if (start !== null && end !== null && end < start)
    throw new FileError(line.number, `this segment of ${key.code} ends before it starts.`);
  return { ...key, start, end, type: match[1].toUpperCase(), note: printable(match[2] ?? '') || null };
}

export function readValidities(file: BlockFile): Validity[] {
  const rows = dataLines(file, BLOCK).map(readValidity);
  byStation(rows, 'segments');
  return rows;
}

/**
 * There is a break wherever one segment is followed by another, and at the end of the last segment if a note gives a
 * cause.
 */
function breaksOf(rows: readonly Validity[], gaps: Set<string>, unended: Set<string>): ListedJump[] {
  const inOrder = rows.toSorted(
    (a, b) => (a.start ?? -Infinity) - (b.start ?? -Infinity) || (a.end ?? Infinity) - (b.end ?? Infinity),
  );
  return inOrder.flatMap(({ code, point, end, type, note }, i) => {
    const next = inOrder[i + 1];
    if (!next && end === null && note) unended.add(code);
    const epoch = next ? (next.start ?? end) : note ? end : null;
    if (epoch === null) return [];
    if (end === null || Math.abs(epoch - end) > DAY) gaps.add(code);
    return [{ code, point, epoch, kind: type === 'V' ? 'VELOCITY' : 'POSITION', cause: causeIn(note), note }];
  });
}

/** A break that appears in both the P rows and the V rows is a single VELOCITY jump. */
function merge(breaks: readonly ListedJump[]): ListedJump[] {
  const jumps: ListedJump[] = [];
  for (const jump of breaks) {
    const at = jumps.findIndex(({ epoch }) => isSameEvent(epoch, jump.epoch));
    if (at < 0) jumps.push(jump);
    else jumps[at] = { ...(jumps[at].note ? jumps[at] : jump), epoch: jumps[at].epoch, kind: jump.kind };
  }
  return jumps.sort((a, b) => a.epoch - b.epoch);
}

export function readDiscontinuities(bytes: Uint8Array): JumpList {
  const file = splitBlocks(plainText(bytes, FILE_LIMITS.list), true);
  if (!file.blocks.some(({ name }) => name === BLOCK)) throw new FileError(null, `it has no ${BLOCK} block.`);
  const rows = readValidities(file);
  const [gaps, unended] = [new Set<string>(), new Set<string>()];
  const jumps = [...groupBy(rows, ({ code, point }) => `${code} ${point}`).values()].flatMap((station) =>
    merge(
      ['P', 'V'].flatMap((type) =>
        breaksOf(
          station.filter((row) => row.type === type),
          gaps,
          unended,
        ),
      ),
    ),
  );
  const others = rows.map(({ type }) => type).filter((type) => type !== 'P' && type !== 'V');
  const warnings: string[] = [];
  if (others.length > 0)
    warnings.push(
      `${others.length} rows of type ${listed(others)} are neither position nor velocity breaks, and are left out.`,
    );
  if (gaps.size > 0)
    warnings.push(`Segments do not meet end to start, so the jump is put where the later one starts: ${listed(gaps)}.`);
  if (unended.size > 0)
    warnings.push(`A note on a segment that has no end belongs to no jump, and is left out: ${listed(unended)}.`);
  return { jumps, warnings };
}

/** The SOLUTION/DISCONTINUITY rows for one station. `jumps` must be sorted oldest first. */
export function validitiesOf(
  key: Pick<SiteKey, 'code' | 'point'>,
  jumps: readonly (Jump & Pick<ListedJump, 'note'>)[],
): Validity[] {
  return ['P', 'V'].flatMap((type) => {
    const breaks = jumps.filter(({ kind }) => type === 'P' || kind === 'VELOCITY');
    return [...breaks, undefined].map((jump, i) => ({
      ...key,
      solution: String(i + 1),
      type,
      start: breaks[i - 1]?.epoch ?? null,
      end: jump?.epoch ?? null,
      note: jump?.note ?? null,
    }));
  });
}
