// Runs a detection request: searches each network for jumps and outlier periods, and adds them to a curation table as
// proposals.

import { editTables, ensureTable, NO_TABLE } from '../../../db/curation/curation-tables.js';
import { type Entry, insertVersions } from '../../../db/curation/entries.js';
import type { Network } from '../../../db/networks/networks.js';
import { finishJob, type Job, type JobAttempt } from '../../../db/queue/jobs.js';
import type { Db } from '../../../db/sql/connect.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { listed } from '../../../errors/listed.js';
import { during } from '../../../geodesy/numerics/progress.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { codeOfId } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { DETECTION_JOB_REPORT } from '../../1-base/stored/job-reports.js';
import { progressOf, type TaskControl, TaskStopped } from '../../1-base/threads/control.js';
import { type Authorship, firstVersion, namingOf } from '../../2-archive/tables/edit.js';
import { type NetworkSearch, searchOneNetwork } from './network.js';
import { newProposals, type Proposal, withoutRepeats } from './new-proposals.js';
import { type DetectionRequest, resolveDetection } from './request.js';

export interface DetectionTask {
  readonly request: DetectionRequest;
  readonly author: string;
  /** The job attempt to mark as finished, in the transaction that stores the proposals. */
  readonly attempt?: JobAttempt;
  readonly control?: TaskControl;
}

export interface DetectionReport {
  /** The first version of each proposed entry. */
  readonly proposals: readonly Entry[];
  /** How many series of positions were searched. A station counts once for each network that holds it. */
  readonly seriesCount: number;
  readonly skipped: readonly { readonly recordId: number; readonly networkId: number; readonly reason: string }[];
  readonly warnings: readonly Notice[];
}

const STORED_REPORT = shapeFor<DetectionReport>(DETECTION_JOB_REPORT);

/** Null unless the job is a detection that is done. */
export function detectionReportOf({ kind, report }: Job): DetectionReport | null {
  return kind === 'detection' && report !== null ? STORED_REPORT.read(report) : null;
}

function proposalsOf(
  { found }: NetworkSearch,
  network: Network,
  common: Omit<Authorship, 'reason'> & { tableId: number },
): Proposal[] {
  return found.flatMap(({ station, findings, jumps }) => {
    const facts = {
      ...namingOf(station),
      ...common,
      status: 'PROPOSED' as const,
      reason: `Detected in the network ${network.name}.`,
    };
    return [
      ...findings.jumps.map(({ epoch, kind, cause, evidence }) => {
        // A velocity change at the epoch of a jump in the table replaces that jump, so it takes over its cause and
        // note.
        const existing = jumps.find((jump) => jump.epoch === epoch && jump.status !== 'REJECTED');
        const explanation = existing
          ? { cause: existing.cause, note: existing.note }
          : { cause, note: cause === 'UNKNOWN' ? null : evidence.events[0] };
        return firstVersion({
          ...facts,
          ...explanation,
          epoch,
          kind,
          evidence: { ...evidence, networkId: network.id },
        });
      }),
      ...findings.periods.map(({ from, to, evidence }) =>
        firstVersion({
          ...facts,
          fromEpoch: from,
          toEpoch: to,
          networkId: network.id,
          note: null,
          evidence: { ...evidence, networkId: network.id },
        }),
      ),
    ] as Proposal[];
  });
}

/**
 * Searches each network, and stores the findings as PROPOSED entries in one transaction: either all of them or none.
 */
export async function detect(db: Db, { request, author, attempt, control }: DetectionTask): Promise<DetectionReport> {
  const progress = progressOf(control);
  const inputs = await resolveDetection(db, request);
  const { networks, table } = inputs;
  const searches: NetworkSearch[] = [];
  for (const [k, network] of networks.entries())
    searches.push(
      await searchOneNetwork(db, inputs, network, during(progress, k / networks.length, (k + 0.99) / networks.length)),
    );
  const observedIds = new Set(
    searches.flatMap(({ found, skipped }) => [...found, ...skipped].map(({ station }) => station.id)),
  );
  const absent = inputs.stations?.filter(({ id }) => !observedIds.has(id)).map(({ id }) => id) ?? [];
  const warnings = [
    ...(table.id === NO_TABLE
      ? [notice('NO_TABLE', `There was no table named ${table.name}, so the search started without any known jumps.`)]
      : []),
    ...(absent.length > 0
      ? [
          notice(
            'STATION_LEFT_OUT',
            `These networks have no position in that time for ${listed(absent)}.`,
            absent.map(codeOfId),
          ),
        ]
      : []),
    ...searches.flatMap((search) => search.warnings),
  ];
  return editTables(db, async (transaction, recordedAt) => {
    const tableId = request.dryRun ? table.id : (await ensureTable(transaction, table.name)).id;
    const found = searches.flatMap((searched, k) =>
      proposalsOf(searched, networks[k], { author, recordedAt, tableId }),
    );
    const { proposals, warnings: obsoletePeriodWarnings } = await newProposals(
      transaction,
      tableId,
      withoutRepeats(found),
    );
    if (!request.dryRun) await insertVersions(transaction, proposals);
    const report = {
      proposals,
      seriesCount: sum(searches.map((search) => search.found.length)),
      skipped: searches.flatMap(({ skipped }, k) =>
        skipped.map(({ station, reason }) => ({ recordId: station.recordIds[0], networkId: networks[k].id, reason })),
      ),
      warnings: [...warnings, ...obsoletePeriodWarnings],
    };
    progress(1);
    if (attempt && !(await finishJob(transaction, attempt, { report: STORED_REPORT.write(report) })))
      throw new TaskStopped();
    return report;
  });
}
