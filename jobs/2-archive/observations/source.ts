// An observation source: the datasets and corrections from which a stack, a detection or an earthquake's offsets are
// computed.

import type { CurationTable } from '../../../db/curation/curation-tables.js';
import type { Entry } from '../../../db/curation/entries.js';
import type { Network } from '../../../db/networks/networks.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { listDatasets } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { containedInWeeks } from '../solutions/same-data.js';
import { type Corrections, loadCorrections } from './corrections.js';

export interface SourceRequest {
  readonly networks: readonly Network[];
  /** The time range. A station series is cut to it. A solution is used whole if its epoch lies within it. */
  readonly from?: Epoch;
  readonly to?: Epoch;
  /** The archive is read as it stood at this instant. */
  readonly asOf: Epoch;
  readonly table: CurationTable;
  /** For a preview: new versions of the table's entries, which are applied although they are not stored. */
  readonly pending?: readonly Entry[];
}

export interface ObservationSource extends SourceRequest {
  readonly datasets: readonly Dataset[];
  /** The daily and session solutions that are left out, because their network also has the weekly solution. */
  readonly containedSolutions: readonly Dataset[];
  readonly corrections: Corrections;
}

/** The datasets that were current at `asOf`, except those whose id or file name is in `excluded`. */
export async function chooseDatasets(
  db: Db,
  {
    networks,
    from,
    to,
    asOf,
  }: { readonly networks: readonly Pick<Network, 'id'>[] } & Partial<Pick<SourceRequest, 'from' | 'to' | 'asOf'>>,
  excluded: readonly (string | null)[] = [],
): Promise<Pick<ObservationSource, 'datasets' | 'containedSolutions'>> {
  const listed = await listDatasets(db, { networkIds: networks.map(({ id }) => id), from, to, asOf });
  const excludedNames = new Set(excluded);
  const all = listed.filter(({ key, fileName }) => !excludedNames.has(key) && !excludedNames.has(fileName));
  const contained = containedInWeeks(all);
  return { datasets: all.filter((dataset) => !contained.has(dataset)), containedSolutions: [...contained] };
}

/**
 * Opens all of the networks' data. Datasets that stand in a frame are transformed into the frame of the latest of them.
 */
export async function openSource(db: Db, request: SourceRequest): Promise<ObservationSource> {
  const chosen = await chooseDatasets(db, request);
  return { ...request, ...chosen, corrections: await loadCorrections(db, chosen.datasets) };
}

export function allStandInFrame({ datasets, corrections }: ObservationSource): boolean {
  return corrections.inFrame.size === datasets.length;
}
