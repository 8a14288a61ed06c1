import type { Db } from '../../db/connect.js';
import { closeVersion, editTables, ensureTable } from '../../db/curation-tables.js';
import { insertJumps, type JumpRow, jumpsOfCodes } from '../../db/jumps.js';
import { placeOf, type Station, stationsNamed } from '../../db/stations.js';
import { inFile } from '../../formats/file-error.js';
import { type ListedJump, readDiscontinuities } from '../../formats/sinex/discontinuities.js';
import { listed } from '../../geodesy/error.js';
import { groupBy } from '../../geodesy/group-by.js';
import { SAME_DOMES_RADIUS } from '../../geodesy/identity.js';
import { isSameEvent } from '../../geodesy/jump.js';
import { distance } from '../../geodesy/vector.js';
import { requireNetwork } from '../lookup.js';
import { readUserFile } from '../read-file.js';
import { describeStation, heldBy } from '../station-refs.js';
import { validName } from '../user-text.js';
import { newJump } from './edit-jumps.js';
import { ownersOf } from './owners.js';

export interface ImportReport {
  readonly added: number;
  /** Of those added, how many wait for their station to be in a solution. */
  readonly waiting: number;
  /** Already in the table, or once there and since changed or removed. */
  readonly known: number;
  readonly warnings: readonly string[];
}

/** What the archive knows of one code. */
interface Namesakes {
  readonly stations: readonly Station[];
  /** Those that the import's network holds. */
  readonly held: readonly Station[];
  /** Every version of the table's entries, so that a second import does not undo a curator's edit. */
  readonly history: readonly JumpRow[];
  readonly inList: readonly ListedJump[];
}

type Step =
  | { readonly kind: 'add'; readonly siteId: number | null }
  | { readonly kind: 'pin'; readonly siteId: number; readonly row: JumpRow }
  | { readonly kind: 'known'; readonly row: JumpRow };

/** Without a network an entry stays with its code, so it does not matter which of two namesakes came first. */
function stepsFor(jump: ListedJump, { stations, held, history, inList }: Namesakes): Step[] {
  const entry = { point: jump.point, siteId: null };
  const twins = history.filter(({ epoch }) => isSameEvent(epoch, jump.epoch));
  const pins = ownersOf(entry, held, inList).stations;
  if (pins.length === 0) {
    const owners = ownersOf(entry, stations, inList).stations;
    const row = twins.find(
      (twin) =>
        twin.point === jump.point || ownersOf(twin, stations, history).stations.some((one) => owners.includes(one)),
    );
    return [row ? { kind: 'known', row } : { kind: 'add', siteId: null }];
  }
  const loose = history.find(
    ({ id, siteId, point, supersededAt }) =>
      supersededAt === null && siteId === null && point === jump.point && twins.some((twin) => twin.id === id),
  );
  return pins.map(({ siteIds }, i) => {
    const row =
      history.find(
        ({ id, siteId }) => siteId !== null && siteIds.includes(siteId) && twins.some((twin) => twin.id === id),
      ) ?? (loose?.removed ? loose : undefined);
    if (row) return { kind: 'known', row };
    return loose && i === 0 ? { kind: 'pin', siteId: siteIds[0], row: loose } : { kind: 'add', siteId: siteIds[0] };
  });
}

function doubtOwner(code: string, { stations, held, inList }: Namesakes): string[] {
  if (held.length === 1) return [];
  const owners = inList.map(({ point }) =>
    ownersOf({ point, siteId: null }, held.length > 0 ? held : stations, inList),
  );
  const undecided = owners.find((some) => some.undecided.length > 0)?.undecided;
  if (undecided)
    return [
      `The jumps of ${code} act on no station, because ${undecided.map(describeStation).join(' and ')} share the code. Import again with --network, or use addJump.`,
    ];
  const owner = owners.flatMap((some) => some.stations).find(({ inSolution }) => inSolution);
  const other =
    owner &&
    stations.find((station) => !station.inSolution && distance(placeOf(station), placeOf(owner)) > SAME_DOMES_RADIUS);
  return other
    ? [
        `The jumps of ${code} go to ${describeStation(owner)}. Check that the list does not mean ${describeStation(other)}, which no current solution holds.`,
      ]
    : [];
}

/** Adds a SINEX discontinuity list to a table. With `network`, the entries are tied to that network's stations. */
export async function importJumps(
  db: Db,
  path: string,
  options: { table: string; network?: string },
): Promise<ImportReport> {
  const file = await readUserFile(path);
  const list = inFile(path, () => readDiscontinuities(file.bytes));
  const byCode = groupBy(list.jumps, ({ code }) => code);
  const networkIds = options.network === undefined ? [] : [(await requireNetwork(db, options.network)).id];

  return editTables(db, async (transaction, recordedAt) => {
    const table = await ensureTable(transaction, validName('table', options.table));
    const all = await stationsNamed(transaction, byCode.keys());
    const held = await heldBy(transaction, all, networkIds);
    const stationsByCode = groupBy(all, ({ code }) => code);
    const historyByCode = groupBy(await jumpsOfCodes(transaction, table.id, byCode.keys(), 'ever'), ({ code }) => code);
    const made = { author: `import of ${file.name}`, recordedAt };
    const report = { added: 0, waiting: 0, known: 0, warnings: [...list.warnings] };
    const rows: JumpRow[] = [];
    const differing = new Set<string>();
    for (const [code, jumps] of byCode) {
      const stations = stationsByCode.get(code) ?? [];
      const namesakes = {
        stations,
        held: stations.filter(({ id }) => held.has(id)),
        history: historyByCode.get(code) ?? [],
        inList: jumps,
      };
      report.warnings.push(...doubtOwner(code, namesakes));
      for (const { jump, step } of jumps.flatMap((one) =>
        stepsFor(one, namesakes).map((next) => ({ jump: one, step: next })),
      )) {
        if (step.kind === 'add') {
          rows.push(newJump({ ...jump, ...made, tableId: table.id, siteId: step.siteId }));
          report.added++;
          if (!stations.some(({ inSolution }) => inSolution)) report.waiting++;
          continue;
        }
        report.known++;
        if (step.row.kind !== jump.kind) differing.add(code);
        if (step.kind === 'pin') {
          await closeVersion(transaction, 'jump', step.row.id, step.row.version, recordedAt);
          rows.push({ ...step.row, ...made, version: step.row.version + 1, siteId: step.siteId });
        }
      }
    }
    await insertJumps(transaction, rows);
    if (differing.size > 0)
      report.warnings.push(
        `The table has the same jump as another kind (POSITION or VELOCITY), and keeps its own: ${listed(differing)}.`,
      );
    return report;
  });
}
