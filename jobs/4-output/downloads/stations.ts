import { pageStations, placeOf } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { enuColumns, LIST_WRITERS, type Properties, placeColumns } from '../../../formats/lists/point-list.js';
import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, toIso } from '../../../geodesy/coordinates/epoch.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';
import { messagesOf, warningsFirst } from '../../1-base/notices/notice.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { bestCoordinates, knownDataSpan, type StationCoordinates } from '../../3-analysis/coordinates/best.js';
import type { Download } from './download.js';

export interface StationsRequest {
  readonly network?: string;
  /** `frame` and `epoch` are given together, or not at all. */
  readonly frame?: string;
  readonly epoch?: Epoch;
  readonly table: string;
}

const EVERY_STATION = 1_000_000;
const APPROXIMATE = 'approximate, as first published';

function answerColumns({ best, problem }: StationCoordinates): Properties {
  const notices = warningsFirst(best?.notices ?? []);
  const span = best && knownDataSpan(best);
  return {
    ...placeColumns(best?.xyz),
    ...enuColumns('sigma_', best && enuSigmas(enuRotation(best.xyz), best.block)),
    source: best?.name ?? null,
    extrapolated: best?.isExtrapolated ?? null,
    jump_since: best?.hasJumpSince ?? null,
    note: problem ?? (messagesOf(notices).join(' ') || null),
    severity: notices[0]?.severity ?? null,
    notices: [...new Set(notices.map(({ code }) => code))].join(' ') || null,
    data_from: span ? toIso(span.from) : null,
    data_to: span ? toIso(span.to) : null,
    ...enuColumns('formal_sigma_', best?.formalBlock && enuSigmas(enuRotation(best.xyz), best.formalBlock)),
  };
}

/**
 * Lists the stations of the current solutions, with their best coordinates if a frame and an epoch are given, and
 * otherwise with approximate positions.
 */
export async function stationsDownload(
  workspace: Workspace,
  format: keyof typeof LIST_WRITERS,
  { network, frame, epoch, table }: StationsRequest,
): Promise<Download> {
  const { db } = workspace;
  if ((frame === undefined) !== (epoch === undefined))
    throw new DensifyError(
      'BAD_USER_INPUT',
      'Coordinates need both frame and epoch. Give both, or leave both out to get approximate positions.',
    );
  const networkId = network === undefined ? undefined : (await requireNetwork(db, network)).id;
  const { items } = await pageStations(db, { networkId, includeFrameOnly: false }, EVERY_STATION, undefined);
  const names = items.map(({ id, code, domes, description }) => ({ station: id, code, domes, description }));
  if (frame === undefined || epoch === undefined) {
    const rows = items.map((station, i) => ({ ...names[i], frame: APPROXIMATE, ...placeColumns(placeOf(station)) }));
    return {
      name: `stations.${format}`,
      frame: APPROXIMATE,
      warnings: [],
      pieces: LIST_WRITERS[format](rows, { frame: APPROXIMATE }),
    };
  }
  const answers = await bestCoordinates(workspace, { stations: items.map(({ id }) => id), frame, epoch, table });
  const used = answers.find(({ best }) => best)?.best?.frame ?? frame;
  const rows = answers.map((answer, i) => ({
    ...names[i],
    frame: used,
    epoch: toIso(epoch),
    ...answerColumns(answer),
  }));
  return { name: `stations.${format}`, frame: used, warnings: [], pieces: LIST_WRITERS[format](rows, { frame: used }) };
}
