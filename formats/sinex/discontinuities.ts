import { DAY, type Epoch } from '../../geodesy/epoch.js';
import { listed } from '../../geodesy/error.js';
import { groupBy } from '../../geodesy/group-by.js';
import { isSameEvent, type Jump, type JumpCause } from '../../geodesy/jump.js';
import { FileError } from '../file-error.js';
import { type Line, printable, quoted } from '../text.js';
import { boundaryIn } from '../time.js';
import { type BlockFile, dataLines, splitBlocks } from './blocks.js';
import { siteKeyAt, timesAt } from './fields.js';
import type { SiteKey } from './sinex.js';

/** A row of SOLUTION/DISCONTINUITY: the validity of one solution number. Its note says what ended it. */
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

const CAUSES: readonly (readonly [RegExp, JumpCause])[] = [
  [/\bEQ\b|earthquake|seismic/i, 'EARTHQUAKE'],
  [/antenna|radome/i, 'ANTENNA'],
  [/receiver|firmware/i, 'RECEIVER'],
  [/processing|cut-?off|\batx\b/i, 'PROCESSING'],
  [/^$|unknown|^\?+$/i, 'UNKNOWN'],
];

function readValidity(line: Line): Validity {
  const key = siteKeyAt(line, 1);
  const { times, rest } = timesAt(line, 16, 2);
  const [start, end] = times.map((time) => boundaryIn(line, time));
  const match = /^ +([A-Za-z])(?:\s+-?(.*))?$/.exec(rest);
  if (!key.code) throw new FileError(line.number, 'the site code is missing.');
  if (!match) throw new FileError(line.number, `expected P or V after the two times, and found ${quoted(rest)}.`);
  if (start !== null && end !== null && end < start)
    throw new FileError(line.number, `this segment of ${key.code} ends before it starts.`);
  return { ...key, start, end, type: match[1].toUpperCase(), note: printable(match[2] ?? '') || null };
}

export function readValidities(file: BlockFile): Validity[] {
  return dataLines(file, BLOCK).map(readValidity);
}

/** One break where a segment gives way to the next, and one where the last ends for a stated cause. */
function breaksOf(rows: readonly Validity[], gaps: Set<string>): ListedJump[] {
  const inOrder = rows.toSorted(
    (a, b) => (a.start ?? -Infinity) - (b.start ?? -Infinity) || (a.end ?? Infinity) - (b.end ?? Infinity),
  );
  return inOrder.flatMap(({ code, point, end, type, note }, i) => {
    const next = inOrder[i + 1];
    const epoch = next ? (next.start ?? end) : note ? end : null;
    if (epoch === null) return [];
    if (end === null || Math.abs(epoch - end) > DAY) gaps.add(code);
    const cause = CAUSES.find(([pattern]) => pattern.test(note ?? ''))?.[1] ?? 'OTHER';
    return [{ code, point, epoch, kind: type === 'V' ? 'VELOCITY' : 'POSITION', cause, note }];
  });
}

/** A break that stands among both the P and the V rows is one VELOCITY jump. */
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
  const file = splitBlocks(bytes, true);
  if (!file.blocks.some(({ name }) => name === BLOCK)) throw new FileError(null, `it has no ${BLOCK} block.`);
  const rows = readValidities(file);
  const gaps = new Set<string>();
  const jumps = [...groupBy(rows, ({ code, point }) => `${code} ${point}`).values()].flatMap((station) =>
    merge(
      ['P', 'V'].flatMap((type) =>
        breaksOf(
          station.filter((row) => row.type === type),
          gaps,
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
  return { jumps, warnings };
}
