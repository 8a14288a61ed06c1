// Reads one network's positions and what is known about its stations, runs the search of geodesy/detection on them, and
// words its warnings.

import type { JumpRow } from '../../../db/curation/entries.js';
import { type Frame, listFrames, trajectories } from '../../../db/frames/frames.js';
import type { Network } from '../../../db/networks/networks.js';
import { isSolution } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import { placeOf, type Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import type { Findings } from '../../../geodesy/detection/findings.js';
import { type NetworkFindings, type StationBackground, searchNetwork } from '../../../geodesy/detection/network.js';
import { inBatches } from '../../../geodesy/numerics/batches.js';
import { during, type Progress } from '../../../geodesy/numerics/progress.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import type { StackInput, StackOptions } from '../../../geodesy/stack/input.js';
import { spreadOut, withLongSpans } from '../../../geodesy/stations/spread.js';
import { codeOfId } from '../../1-base/notices/builders.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { earthquakesAffecting } from '../../2-archive/earthquakes/affecting.js';
import { observationsOf } from '../../2-archive/observations/columns.js';
import { coveragesOf, type ObservedStation, observedStations } from '../../2-archive/observations/coverage.js';
import { allStandInFrame, openSource } from '../../2-archive/observations/source.js';
import { LINEAR_MODEL, type StationFacts, stackInput } from '../../2-archive/observations/stack-input.js';
import { CONSTRAINTS_KEPT_MESSAGE, listDatasetNames } from '../../2-archive/solutions/solution-warnings.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { absorbedMotionMessage, LOOK_AS_IF_IN_FRAME, nameOfEvent } from '../velocities/deformation-warnings.js';
import { backgroundsOf } from './background.js';
import type { DetectionInputs } from './request.js';

/** If only some stations are asked for, this many well-spread stations are added to hold each solution's datum. */
const DATUM_STATION_COUNT = 60;
/**
 * With fewer stations in a solution, seven Helmert parameters would absorb the jumps, so only translations are used.
 */
const FEWEST_FOR_ROTATIONS = 5;
/**
 * With fewer stations in a solution, a station's motion cannot be separated from the datum, and nothing is searched.
 */
const FEWEST_STATIONS = 3;
/**
 * In datasets that stand in a frame, a station can be searched without the others, so this many points are read at a
 * time.
 */
const POINTS_AT_ONCE = 500_000;

export interface NetworkSearch {
  /** The stations that were searched. `jumps` are the station's jumps in the curation table. */
  readonly found: { readonly station: Station; readonly findings: Findings; readonly jumps: readonly JumpRow[] }[];
  readonly skipped: { readonly station: Station; readonly reason: string }[];
  readonly warnings: Notice[];
}

/**
 * The frame that has post-seismic models for the most stations, and the newest among equals. Undefined if none has any.
 */
async function bestFrame(db: Db, stations: readonly Station[]): Promise<Frame | undefined> {
  const recordIds = stations.flatMap((station) => station.recordIds);
  let best: { frame?: Frame; count: number } = { count: 1 };
  for (const frame of (await listFrames(db)).sort((a, b) => a.addedAt - b.addedAt)) {
    const count = [...(await trajectories(db, frame.id, recordIds)).values()].filter(
      ({ postSeismic }) => postSeismic.length > 0,
    ).length;
    if (count >= best.count) best = { frame, count };
  }
  return best.frame;
}

function allSkipped(stations: readonly Station[], reason: string): NetworkFindings {
  const skipped = new Map(stations.map(({ id }) => [id, reason]));
  return { findings: new Map(), skipped, skippedSolutions: new Set(), isSettled: true, shared: { events: [] } };
}

function searchOrSkip(
  input: StackInput,
  stations: readonly Station[],
  backgrounds: ReadonlyMap<string, StationBackground>,
  progress: Progress,
): NetworkFindings {
  try {
    return searchNetwork(input, (id) => backgrounds.get(id) as StationBackground, progress);
  } catch (error) {
    if (!(error instanceof DensifyError && error.code === 'CANNOT_STACK')) throw error;
    return allSkipped(stations, 'Too little data: no station of its network has a series of positions.');
  }
}

/** Divides the stations into batches, each of which is searched together. */
function batchesOf(
  observed: readonly ObservedStation[],
  asked: ReadonlySet<string>,
  standsInFrame: boolean,
): ObservedStation[][] {
  const askedStations = observed.filter(({ station }) => asked.has(station.id));
  if (standsInFrame || askedStations.length === 0)
    return inBatches(askedStations, POINTS_AT_ONCE, ({ count }) => count);
  const datumStations =
    askedStations.length < observed.length
      ? spreadOut(withLongSpans(observed), ({ station }) => placeOf(station), DATUM_STATION_COUNT)
      : [];
  return [observed.filter((candidate) => asked.has(candidate.station.id) || datumStations.includes(candidate))];
}

export async function searchOneNetwork(
  db: Db,
  { request, asOf, table, ...chosen }: DetectionInputs,
  network: Network,
  progress: Progress,
): Promise<NetworkSearch> {
  const { from, to } = request;
  const source = await openSource(db, { networks: [network], from, to, asOf, table });
  const { datasets } = source;
  const standsInFrame = datasets.length > 0 && allStandInFrame(source);
  const typicalCount = median(datasets.map(({ stationCount }) => stationCount));
  const isSmall = typicalCount < FEWEST_FOR_ROTATIONS;
  const options: StackOptions = isSmall ? { ...LINEAR_MODEL, parameters: ['TRANSLATION'] } : LINEAR_MODEL;
  const { all: observed } = await observedStations(db, await coveragesOf(db, source));
  const allStations = observed.map(({ station }) => station);
  const { jumps, undecided: undecidedJumps } = await acceptedJumps(db, table.id, allStations, source);
  const earthquakes = request.useCandidates ? await earthquakesAffecting(db, allStations, asOf) : undefined;
  const frame = chosen.frame ?? (await bestFrame(db, allStations));
  const frameTrajectories =
    frame &&
    (await trajectories(
      db,
      frame.id,
      allStations.flatMap(({ recordIds }) => recordIds),
    ));
  const asked = new Set((chosen.stations ?? allStations).map(({ id }) => id));
  const result: NetworkSearch = { found: [], skipped: [], warnings: [] };
  const warn = (code: NoticeCode, text: string, stations?: readonly string[]): void =>
    void result.warnings.push(notice(code, `${network.name}: ${text}`, stations));

  const batches = batchesOf(observed, asked, standsInFrame);
  for (const [b, adjusted] of batches.entries()) {
    const stations = adjusted.map(({ station }) => station);
    const batchProgress = during(progress, b / batches.length, (b + 1) / batches.length);
    const observations = await observationsOf(db, source, adjusted, during(batchProgress, 0, 0.03));
    const { backgrounds, excludedPeriods } = await backgroundsOf(db, { request, asOf, table }, network, stations);
    const facts = stations.map(
      (station): StationFacts => ({
        station,
        periods: excludedPeriods.get(station.id) ?? [],
        jumps: jumps.get(station.id) ?? [],
        known: frameTrajectories?.get(station.id)?.postSeismic ?? [],
        earthquakes: earthquakes?.get(station.id),
        frame: frameTrajectories?.get(station.id),
        isDatum: false,
      }),
    );
    const input = stackInput(source, facts, observations, options);
    const searched =
      !standsInFrame && typicalCount < FEWEST_STATIONS
        ? allSkipped(
            stations,
            'The solutions of its network have too few stations to separate the motion of a station from their datum.',
          )
        : searchOrSkip(input, stations, backgrounds, during(batchProgress, 0.03, 1));
    for (const station of stations.filter(({ id }) => asked.has(id))) {
      const findings = searched.findings.get(station.id);
      if (findings) result.found.push({ station, findings, jumps: backgrounds.get(station.id)?.listed ?? [] });
      else
        result.skipped.push({
          station,
          reason: searched.skipped.get(station.id) ?? 'All of its positions lie in outlier periods.',
        });
    }
    const withTooFewStations = datasets.filter(({ id }) => searched.skippedSolutions.has(id));
    if (withTooFewStations.length > 0)
      warn(
        'SOLUTIONS_LEFT_OUT',
        `Solutions with too few stations for a datum are left out: ${listDatasetNames(withTooFewStations)}.`,
      );
    const { absorbed, events, isSteady } = searched.shared;
    if (absorbed !== undefined)
      warn(
        'MOTION_IN_DATUM',
        absorbed.isDeformation
          ? `Helmert parameters would absorb ${(1000 * absorbed.size).toFixed(0)} mm of motion that the stations share, so the search has used the solutions' own coordinates. ${LOOK_AS_IF_IN_FRAME}`
          : absorbedMotionMessage(absorbed.size),
      );
    for (const event of events)
      warn(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `Too few stations lie beyond the reach of ${nameOfEvent(event)}, so the search cannot see the motion that the stations share. Steps at that time are relative to that motion, and their sigmas allow for it. ${isSteady ? LOOK_AS_IF_IN_FRAME : '`densify earthquakes offsets` looks for a datum outside the network.'}`,
      );
    if (!searched.isSettled)
      warn(
        'NOT_CONVERGED',
        "The search did not converge, so jumps that are proposed on one date at several stations may all come from one station's jump.",
      );
  }
  if (result.found.length === 0) return result;
  const stillConstrained = datasets
    .filter(isSolution)
    .filter(({ constraints }) => constraints === 'KEPT' && !standsInFrame);
  const undecided = result.found
    .filter(({ station }) => undecidedJumps.has(station.id))
    .map(({ station }) => station.id);
  if (stillConstrained.length > 0)
    warn('CONSTRAINTS_KEPT', `${listDatasetNames(stillConstrained)}: ${CONSTRAINTS_KEPT_MESSAGE}`);
  if (isSmall && !standsInFrame)
    warn('SMALL_NETWORK', 'The network has so few stations that a jump at one station shows at the others too.');
  if (undecided.length > 0)
    warn(
      'JUMPS_NOT_APPLIED',
      `Imported jumps are not applied where several stations share a code, so the search may propose them again: ${listed(undecided)}.`,
      undecided.map(codeOfId),
    );
  return result;
}
