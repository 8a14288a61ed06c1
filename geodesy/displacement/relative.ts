// An earthquake's displacement field from loose solutions. They determine it only up to a Helmert transformation, which
// datum.ts then fixes.

import { DAY, type Epoch } from '../coordinates/epoch.js';
import { geometryFault } from '../coordinates/helmert.js';
import type { Progress } from '../numerics/progress.js';
import { extent } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import { type StackInput, type StackStation, solutionIndices } from '../stack/input.js';
import { modelOf } from '../stack/models.js';
import { valuesAt, xyzAt } from '../stack/observations.js';
import { rejectOutliers } from '../stack/outliers.js';
import { PreliminaryFit } from '../stack/preliminary-fit.js';
import { layOutTied } from '../stack/tied-layout.js';
import type { Jump } from '../stations/jump.js';
import { spreadOut } from '../stations/spread.js';
import type { Relaxation } from '../trajectory/model.js';
import { isAtEarthquake, type Offsets, offsetOf } from './station-offsets.js';

/**
 * The time constants of the afterslip terms, in years. Afterslip that the fit lacked would pass into the solutions'
 * Helmert parameters whenever a station is missing.
 */
const AFTERSLIP_TIME_CONSTANTS = [0.03, 0.3];
/** A station gets afterslip terms only if it has this many positions after the earthquake. */
const ENOUGH_FOR_AFTERSLIP = 8;
const MOST_LEVERAGE = 0.8;

/**
 * The stations that get no jump, and so hold the fit's datum across the event. They are the `steady` stations if those
 * are enough, and otherwise three well-spread stations among those with the most data on both sides.
 */
function datumStationsOf(
  { observations, stations, parameters }: StackInput,
  event: Epoch,
  steady: ReadonlySet<string>,
): StackStation[] {
  const positionOf = ({ rows }: StackStation): Vec3 => xyzAt(observations, rows[0]);
  const coverage = ({ rows }: StackStation): number => {
    const before = rows.filter((row) => observations.dataEpoch[row] < event).length;
    return Math.min(before, rows.length - before);
  };
  const across = stations.filter((station) => coverage(station) > 0);
  const steadyAcross = across.filter(({ id }) => steady.has(id));
  if (!geometryFault(steadyAcross.map(positionOf), parameters, 'reduction')) return steadyAcross;
  const best = extent(across.map(coverage)).max;
  const complete = across.filter((station) => coverage(station) >= 0.8 * best);
  return spreadOut(complete.length >= 3 ? complete : across, positionOf, 3);
}

/**
 * Measures each station's offset after removing the solutions' Helmert parameters. The parameters come from a
 * preliminary fit in which every station that does not hold the datum has a jump at the event, and afterslip terms if
 * it has the data.
 */
export function relativeOffsets(
  given: StackInput,
  event: Epoch,
  steady: ReadonlySet<string>,
  progress: Progress,
): Offsets {
  const datumStations = new Set(datumStationsOf(given, event, steady).map(({ id }) => id));
  const originals = new Map(given.stations.map((station) => [station.id, station]));
  const stations = given.stations.map((station) => {
    const others = station.jumps.filter(({ epoch }) => !isAtEarthquake(epoch, event));
    const atEvent: Jump[] = datumStations.has(station.id) ? [] : [{ epoch: event, kind: 'POSITION' }];
    return { ...station, known: [], jumps: [...others, ...atEvent].sort((a, b) => a.epoch - b.epoch) };
  });
  const input = { ...given, stations, frequencies: [], relaxation: undefined };
  const solutionOf = solutionIndices(input.observations, input.solutions);
  const layout = layOutTied(input, solutionOf);
  const models = layout.segmentedStations.map((segmentedStation) => {
    const after = valuesAt(input.observations.epoch, segmentedStation.rows).filter((epoch) => epoch > event);
    const relaxes =
      !datumStations.has(segmentedStation.station.id) &&
      after.length >= ENOUGH_FOR_AFTERSLIP &&
      after[0] < event + 30 * DAY;
    const curves = AFTERSLIP_TIME_CONSTANTS.map(
      (timeConstantYears): Relaxation => ({ kind: 'log', earthquake: event, timeConstantYears }),
    );
    return { ...modelOf(input, segmentedStation, event), curves: relaxes ? curves : [] };
  });
  const fit = new PreliminaryFit(input, layout, models, solutionOf, progress);
  rejectOutliers(fit);
  return new Map(
    fit.stationFits.flatMap((stationFit, done) => {
      progress(done / fit.stationFits.length);
      const { station, rows, xyz } = stationFit.segmentedStation;
      const points = {
        epochs: valuesAt(input.observations.dataEpoch, rows),
        components: stationFit.componentsWithout(fit.parameters, 'velocity'),
      };
      const offset = offsetOf(originals.get(station.id) as StackStation, xyz, points, event);
      if (!offset) return [];
      // The Helmert parameters have absorbed part of each station's noise, so the sigmas from its residuals are too
      // small.
      const leverage = fit.leverageOf(stationFit);
      const sigmaEnu = vec3((axis) => offset.sigmaEnu[axis] / Math.sqrt(1 - Math.min(MOST_LEVERAGE, leverage[axis])));
      return [[station.id, { ...offset, sigmaEnu }] as const];
    }),
  );
}
