// Reads one network, and all that is known of its stations, for the search.

import type { JumpRow } from '../../../db/curation/entries.js';
import { type Frame, listFrames, trajectories } from '../../../db/frames/frames.js';
import type { Network } from '../../../db/networks/networks.js';
import { isSolution } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import { placeOf, type Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import type { Findings } from '../../../geodesy/detection/findings.js';
import { type Background, type NetworkFindings, searchNetwork } from '../../../geodesy/detection/network.js';
import { inBatches } from '../../../geodesy/numerics/batches.js';
import { during, type Progress } from '../../../geodesy/numerics/progress.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import type { StackInput, StackOptions } from '../../../geodesy/stack/input.js';
import { longOnes, spreadOut } from '../../../geodesy/stations/spread.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { codeOfId } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { earthquakesFelt } from '../../2-archive/earthquakes/felt.js';
import { observationsOf } from '../../2-archive/observations/columns.js';
import { coveragesOf, type ObservedStation, observedStations } from '../../2-archive/observations/coverage.js';
import { allStandInFrame, openSource } from '../../2-archive/observations/source.js';
import { LINEAR_MODEL, type StationFacts, stackInput } from '../../2-archive/observations/stack-input.js';
import { CONSTRAINTS_KEPT, nameSolutions } from '../../2-archive/solutions/solution-warnings.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';
import { absorbedInWords, LOOK_AS_IF_IN_FRAME, nameOfEvent } from '../velocities/deformation-warnings.js';
import { backgroundsOf } from './background.js';
import type { DetectionInputs } from './request.js';

/** Beside stations that are asked for, so many others hold each solution's datum. */
const DATUM_SIZE = 60;
/** With fewer stations in a solution, seven parameters would take up the jumps. */
const FEWEST_FOR_ROTATIONS = 5;
const FEWEST_STATIONS = 3;
/** Solutions that stand in a frame need no other station, so they are read this many points at a time. */
const POINTS_AT_ONCE = 500_000;

export interface Searched {
  /** `jumps` are those that the table has for it. */
  readonly found: { readonly station: Station; readonly findings: Findings; readonly jumps: readonly JumpRow[] }[];
  readonly skipped: { readonly station: Station; readonly reason: string }[];
  readonly warnings: Notice[];
}

/** The one with post-seismic models for most of the stations, and among equals the newest. */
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

function unsearched(stations: readonly Station[], reason: string): NetworkFindings {
  const skipped = new Map(stations.map(({ id }) => [id, reason]));
  return { findings: new Map(), skipped, skippedSolutions: new Set(), isSettled: true, shared: { events: [] } };
}

function searchOrSkip(
  input: StackInput,
  stations: readonly Station[],
  backgrounds: ReadonlyMap<string, Background>,
  progress: Progress,
): NetworkFindings {
  try {
    return searchNetwork(input, (id) => backgrounds.get(id) as Background, progress);
  } catch (error) {
    if (!(error instanceof DensifyError && error.code === 'CANNOT_STACK')) throw error;
    return unsearched(stations, 'Too little data: no station of its network has a series of positions.');
  }
}

/** The stations that are searched together. */
function batchesOf(
  held: readonly ObservedStation[],
  asked: ReadonlySet<string>,
  standsInFrame: boolean,
): ObservedStation[][] {
  const own = held.filter(({ station }) => asked.has(station.id));
  if (standsInFrame || own.length === 0) return inBatches(own, POINTS_AT_ONCE, ({ count }) => count);
  const others =
    own.length < held.length ? spreadOut(longOnes(held), ({ station }) => placeOf(station), DATUM_SIZE) : [];
  return [held.filter((one) => asked.has(one.station.id) || others.includes(one))];
}

export async function searchOne(
  db: Db,
  { request, asOf, table, ...chosen }: DetectionInputs,
  network: Network,
  progress: Progress,
): Promise<Searched> {
  const { from, to } = request;
  const source = await openSource(db, { networks: [network], from, to, asOf, table });
  const { datasets: solutions } = source;
  const standsInFrame = solutions.length > 0 && allStandInFrame(source);
  const typicalCount = median(solutions.map(({ stationCount }) => stationCount));
  const isSmall = typicalCount < FEWEST_FOR_ROTATIONS;
  const options: StackOptions = isSmall ? { ...LINEAR_MODEL, parameters: ['TRANSLATION'] } : LINEAR_MODEL;
  const { all: observed } = await observedStations(db, await coveragesOf(db, source));
  const everyone = observed.map(({ station }) => station);
  const { jumps, undecided: undecidedJumps } = await acceptedJumps(db, table.id, everyone, source);
  const earthquakes = request.useCandidates ? await earthquakesFelt(db, everyone, asOf) : undefined;
  const frame = chosen.frame ?? (await bestFrame(db, everyone));
  const models =
    frame &&
    (await trajectories(
      db,
      frame.id,
      everyone.flatMap(({ recordIds }) => recordIds),
    ));
  const asked = new Set((chosen.stations ?? everyone).map(({ id }) => id));
  const result: Searched = { found: [], skipped: [], warnings: [] };
  const warn = (code: NoticeCode, text: string, stations?: readonly string[]): void =>
    void result.warnings.push(notice(code, `${network.name}: ${text}`, stations));

  const batches = batchesOf(observed, asked, standsInFrame);
  for (const [b, adjusted] of batches.entries()) {
    const stations = adjusted.map(({ station }) => station);
    const part = during(progress, b / batches.length, (b + 1) / batches.length);
    const observations = await observationsOf(db, source, adjusted, during(part, 0, 0.03));
    const { backgrounds, leftOut } = await backgroundsOf(db, { request, asOf, table }, network, stations);
    const facts = stations.map(
      (station): StationFacts => ({
        station,
        periods: leftOut.get(station.id) ?? [],
        jumps: jumps.get(station.id) ?? [],
        known: models?.get(station.id)?.postSeismic ?? [],
        earthquakes: earthquakes?.get(station.id),
        frame: models?.get(station.id),
        isDatum: false,
      }),
    );
    const input = stackInput(source, facts, observations, options);
    const outcome =
      !standsInFrame && typicalCount < FEWEST_STATIONS
        ? unsearched(stations, 'Its solutions have too few stations to tell its motion from their datum.')
        : searchOrSkip(input, stations, backgrounds, during(part, 0.03, 1));
    for (const station of stations.filter(({ id }) => asked.has(id))) {
      const findings = outcome.findings.get(station.id);
      if (findings) result.found.push({ station, findings, jumps: backgrounds.get(station.id)?.listed ?? [] });
      else
        result.skipped.push({
          station,
          reason: outcome.skipped.get(station.id) ?? 'All of its positions lie in outlier periods.',
        });
    }
    const starved = solutions.filter(({ id }) => outcome.skippedSolutions.has(id));
    if (starved.length > 0)
      warn(
        'SOLUTIONS_LEFT_OUT',
        `Solutions with too few stations for a datum are left out: ${nameSolutions(starved)}.`,
      );
    const { absorbed, events, isSteady } = outcome.shared;
    if (absorbed !== undefined)
      warn(
        'MOTION_IN_DATUM',
        absorbed.isDeformation
          ? `Helmert parameters would take up ${(1000 * absorbed.size).toFixed(0)} mm of motion that the stations share, so the search has used the solutions' own coordinates. ${LOOK_AS_IF_IN_FRAME}`
          : absorbedInWords(absorbed.size),
      );
    for (const event of events)
      warn(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `Too few stations lie beyond ${nameOfEvent(event)}, so the search cannot see the motion that they share. Steps at that time are relative to it, and their sigmas allow for it. ${isSteady ? LOOK_AS_IF_IN_FRAME : '`densify earthquakes offsets` looks for a datum outside the network.'}`,
      );
    if (!outcome.isSettled)
      warn(
        'NOT_CONVERGED',
        "The search did not settle, so proposals of one date at several stations may be one station's jump.",
      );
  }
  if (result.found.length === 0) return result;
  const kept = solutions.filter(isSolution).filter(({ constraints }) => constraints === 'KEPT' && !standsInFrame);
  const undecided = result.found
    .filter(({ station }) => undecidedJumps.has(station.id))
    .map(({ station }) => station.id);
  if (kept.length > 0) warn('CONSTRAINTS_KEPT', `${nameSolutions(kept)}: ${CONSTRAINTS_KEPT}`);
  if (isSmall && !standsInFrame)
    warn('SMALL_NETWORK', 'It has so few stations that a jump at one shows at the others too.');
  if (undecided.length > 0)
    warn(
      'JUMPS_NOT_APPLIED',
      `Imported jumps act on no station where stations share a code, and may be found again: ${listed(undecided)}.`,
      undecided.map(codeOfId),
    );
  return result;
}
