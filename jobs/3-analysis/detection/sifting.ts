// Which proposals are new. The search knows nothing of the proposals that have not been accepted, so on the same data it
// finds the same again, and they are taken out here.

import { ENTRY_TYPES, type Entry, endOf, isJump, startOf } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import type { Evidence } from '../../../geodesy/detection/findings.js';
import { byWorth, saysAllOf } from '../../../geodesy/detection/same-finding.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { isSameStation, ownedEntries, withOwners } from '../../2-archive/tables/owners.js';

export type Proposal = Entry & { readonly evidence: NonNullable<Entry['evidence']> };

/** Each station's jump once, however many networks show it. */
export function withoutRepeats(proposals: readonly Proposal[]): Proposal[] {
  const repeats = new Set<Proposal>();
  for (const jumps of groupBy(proposals.filter(isJump), ({ recordId }) => recordId).values()) {
    for (const [i, jump] of jumps.sort((a, b) => byWorth(a.evidence, b.evidence)).entries()) {
      const isSaid = (other: Proposal): boolean =>
        !repeats.has(other) &&
        other.evidence.networkId !== jump.evidence.networkId &&
        saysAllOf(other.evidence, jump.evidence);
      if (jumps.slice(0, i).some(isSaid)) repeats.add(jump);
    }
  }
  return proposals.filter((proposal) => !repeats.has(proposal));
}

function touches(entry: Entry, { between }: Evidence): boolean {
  return startOf(entry) <= between[1] && endOf(entry) > between[0];
}

/** Whether an entry of the station already says what a proposal does. */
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
  // With other data, one end of an excursion can pass for a jump.
  if (!isJump(entry))
    return (
      entry.evidence?.test === 'EXCURSION' &&
      entry.status !== 'ACCEPTED' &&
      proposal.kind === 'POSITION' &&
      touches(entry, evidence)
    );
  if (touches(entry, evidence) && (entry.kind === 'VELOCITY' || proposal.kind === 'POSITION')) return true;
  // An accepted jump was in the model, so a step beside it is another. Its velocity may have been turned down.
  return (
    entry.evidence !== null &&
    (entry.status !== 'ACCEPTED' || proposal.kind === 'VELOCITY') &&
    saysAllOf(entry.evidence, evidence)
  );
}

/** Against the table as it is now: a curator, or another search, may have added to it meanwhile. */
export async function sift(
  db: Db,
  tableId: number,
  found: readonly Proposal[],
): Promise<{ proposals: Proposal[]; warnings: Notice[] }> {
  const codes = new Set(found.map(({ code }) => code));
  const lists = await Promise.all(ENTRY_TYPES.map((type) => ownedEntries(db, type, { tableId, codes })));
  const byCode = groupBy(lists.flat(), ({ entry }) => entry.code);
  const news = (await withOwners(db, found))
    .map((one) => ({
      proposal: one.entry,
      stored: (byCode.get(one.entry.code) ?? []).filter((other) => isSameStation(other, one)).map(({ entry }) => entry),
    }))
    .filter(({ proposal, stored }) => !stored.some((entry) => covers(entry, proposal)));
  const warnings = news.flatMap(({ proposal, stored }) =>
    stored
      .filter(
        (entry) =>
          isJump(proposal) &&
          entry.evidence?.isAtEnd &&
          entry.status !== 'REJECTED' &&
          touches(entry, proposal.evidence),
      )
      .map(({ id, code }) =>
        notice(
          'OUTLIER_PERIOD_OBSOLETE',
          `The outlier period ${id} of ${code} was the start of its jump of ${toIsoDate(startOf(proposal))}. Remove it if you accept that.`,
          [code],
        ),
      ),
  );
  return { proposals: news.map(({ proposal }) => proposal), warnings };
}
