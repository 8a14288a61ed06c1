// Decides which proposals are new. The search does not know of earlier proposals that have not been accepted, so on the
// same data it finds them again. Those repeats are removed here.

import { ENTRY_TYPES, type Entry, endOf, isJump, startOf } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import type { Evidence } from '../../../geodesy/detection/findings.js';
import { byEvidenceQuality, makesRedundant } from '../../../geodesy/detection/same-finding.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { isSameStation, ownedEntries, withOwners } from '../../2-archive/tables/owners.js';

export type Proposal = Entry & { readonly evidence: NonNullable<Entry['evidence']> };

/**
 * Keeps one proposal for each jump of a station, the one with the best evidence, however many networks show the jump.
 */
export function withoutRepeats(proposals: readonly Proposal[]): Proposal[] {
  const repeats = new Set<Proposal>();
  for (const jumps of groupBy(proposals.filter(isJump), ({ recordId }) => recordId).values()) {
    for (const [i, jump] of jumps.sort((a, b) => byEvidenceQuality(a.evidence, b.evidence)).entries()) {
      const isRepeatOf = (other: Proposal): boolean =>
        !repeats.has(other) &&
        other.evidence.networkId !== jump.evidence.networkId &&
        makesRedundant(other.evidence, jump.evidence);
      if (jumps.slice(0, i).some(isRepeatOf)) repeats.add(jump);
    }
  }
  return proposals.filter((proposal) => !repeats.has(proposal));
}

/** Whether an entry overlaps the interval in which the evidence places the finding. */
function overlaps(entry: Entry, { between }: Evidence): boolean {
  return startOf(entry) <= between[1] && endOf(entry) > between[0];
}

/** Whether an existing entry of the station makes a proposal redundant. */
function covers(entry: Entry, proposal: Proposal): boolean {
  const { evidence } = proposal;
  if (!isJump(proposal)) {
    const [first, last] = evidence.between;
    return (
      !isJump(entry) &&
      (entry.networkId ?? proposal.networkId) === proposal.networkId &&
      startOf(entry) <= first &&
      endOf(entry) >= last
    );
  }
  // With different data, one end of an excursion can be mistaken for a jump.
  if (!isJump(entry))
    return (
      entry.evidence?.test === 'EXCURSION' &&
      entry.status !== 'ACCEPTED' &&
      proposal.kind === 'POSITION' &&
      overlaps(entry, evidence)
    );
  if (overlaps(entry, evidence) && (entry.kind === 'VELOCITY' || proposal.kind === 'POSITION')) return true;
  // An accepted jump was already in the model, so a step found beside it is a different jump. A velocity change is
  // still a repeat, because the curator may have accepted the jump without it.
  return (
    entry.evidence !== null &&
    (entry.status !== 'ACCEPTED' || proposal.kind === 'VELOCITY') &&
    makesRedundant(entry.evidence, evidence)
  );
}

/**
 * Removes the proposals that the table already covers, and warns of outlier periods that a new jump makes obsolete. It
 * reads the table afresh, because a curator or another search may have added to it during this search.
 */
export async function newProposals(
  db: Db,
  tableId: number,
  found: readonly Proposal[],
): Promise<{ proposals: Proposal[]; warnings: Notice[] }> {
  const codes = new Set(found.map(({ code }) => code));
  const lists = await Promise.all(ENTRY_TYPES.map((type) => ownedEntries(db, type, { tableId, codes })));
  const byCode = groupBy(lists.flat(), ({ entry }) => entry.code);
  const fresh = (await withOwners(db, found))
    .map((owned) => ({
      proposal: owned.entry,
      stored: (byCode.get(owned.entry.code) ?? [])
        .filter((other) => isSameStation(other, owned))
        .map(({ entry }) => entry),
    }))
    .filter(({ proposal, stored }) => !stored.some((entry) => covers(entry, proposal)));
  const warnings = fresh.flatMap(({ proposal, stored }) =>
    stored
      .filter(
        (entry) =>
          isJump(proposal) &&
          entry.evidence?.isAtEnd &&
          entry.status !== 'REJECTED' &&
          overlaps(entry, proposal.evidence),
      )
      .map(({ id, code }) =>
        notice(
          'OUTLIER_PERIOD_OBSOLETE',
          `The outlier period ${id} of ${code} was the start of its jump of ${toIsoDate(startOf(proposal))}. If you accept the jump, remove the outlier period.`,
          [code],
        ),
      ),
  );
  return { proposals: fresh.map(({ proposal }) => proposal), warnings };
}
