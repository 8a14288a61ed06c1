// Records what a cumulative solution was computed from. staleness.ts compares that record with the current archive.

import type { JumpRow, PeriodRow } from '../../../db/curation/entries.js';
import type { Station } from '../../../db/stations/stations.js';
import { toIso } from '../../../geodesy/coordinates/epoch.js';
import { VERSION } from '../../1-base/workspace/version.js';
import type { Provenance, UsedJump, UsedPeriod } from './field.js';
import type { VelocityInputs } from './request.js';
import type { StationSelection } from './selection.js';

export function usedJumps(stations: readonly Station[], jumps: ReadonlyMap<string, readonly JumpRow[]>): UsedJump[] {
  return stations.flatMap(({ id: station, recordIds }) =>
    (jumps.get(station) ?? []).map(({ id, version, epoch, kind, cause }) => ({
      id,
      version,
      recordId: recordIds[0],
      epoch,
      kind,
      cause,
    })),
  );
}

export function usedPeriods(
  stations: readonly Station[],
  periods: ReadonlyMap<string, readonly PeriodRow[]>,
): UsedPeriod[] {
  return stations.flatMap(({ id: station, recordIds }) =>
    (periods.get(station) ?? []).map(({ id, version, fromEpoch, toEpoch, networkId }) => ({
      id,
      version,
      recordId: recordIds[0],
      from: fromEpoch,
      to: toEpoch,
      networkId,
    })),
  );
}

export function provenanceOf(inputs: VelocityInputs, selection: StationSelection, matricesRead: number): Provenance {
  const { request, asOf, frame } = inputs;
  const stations = selection.influencing;
  return {
    request: { ...request, asOf },
    softwareVersion: VERSION,
    networkIds: inputs.networks.map(({ id }) => id),
    solutionIds: inputs.datasets.map(({ id }) => id),
    frame: frame
      ? { id: frame.id, name: frame.name, addedAt: frame.addedAt, contentSha256: frame.contentSha256 }
      : null,
    tableId: inputs.table.id,
    recordIds: stations.map(({ recordIds }) => recordIds[0]),
    jumps: usedJumps(stations, selection.jumps),
    periods: usedPeriods(stations, selection.periods),
    matricesRead,
  };
}

/** The request as JSON, in the form that the API's VelocityInput takes. */
export function inputJson({ request }: Provenance): string {
  const epochs = ['from', 'to', 'referenceEpoch', 'asOf'];
  return JSON.stringify(request, (name, value) =>
    epochs.includes(name) && typeof value === 'number' ? toIso(value) : value,
  );
}
