// Measures how well the inputs of a combination agree with it, for the weekly report.

import type { Position } from '../../../db/solutions/positions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Aligned } from '../../../geodesy/alignment/align.js';
import type { Combined } from '../../../geodesy/combination/combine.js';
import type { StationDifference } from '../../../geodesy/combination/screening.js';
import type { Helmert } from '../../../geodesy/coordinates/helmert.js';
import { norm, type Vec3 } from '../../../geodesy/numerics/vector.js';
import { notice } from '../../1-base/notices/notice.js';
import { listDatasetNames } from '../../2-archive/solutions/solution-warnings.js';
import { isPoorFit } from '../align/warnings.js';
import { type DatumTargets, helmertFit } from './datum.js';
import { stationNumbering, type WeekInputs } from './inputs.js';
import type { CombinationReport, InputReport, StationRejection, StationReport } from './report.js';
import type { ResolvedCombination } from './request.js';

/** EUREF wants each station in the solutions of three centres, and NAREF wants it on five days of the week. */
const WANTED_COVERAGE = { centres: 3, days: 5 };

interface CombinationEstimate {
  readonly weekInputs: WeekInputs;
  readonly stationPositions: readonly Position[];
  readonly targets: DatumTargets;
  /** The combination after its datum has been applied. */
  readonly combined: Combined;
}

function fitOrNull(xyz: readonly Vec3[], targets: DatumTargets['ofStations'], rejectOutliers: boolean): Aligned | null {
  const references = targets.flatMap((found, index) => (found ? [{ ...found, index }] : []));
  try {
    return helmertFit(xyz, references, rejectOutliers);
  } catch (error) {
    if (error instanceof DensifyError) return null;
    throw error;
  }
}

/**
 * The global solution's stations, except those that misfit the combination. Every input is compared with the global
 * solution on this same set.
 */
function globalTargetsThatFit({ targets, combined }: CombinationEstimate): DatumTargets['ofStations'] {
  const fit = targets.source === 'GLOBAL' ? fitOrNull(combined.xyz, targets.ofStations, true) : null;
  let reference = 0;
  return targets.ofStations.map((found) => (fit && found && !fit.residuals[reference++].rejected ? found : undefined));
}

function inputReports(estimate: CombinationEstimate): InputReport[] {
  const { weekInputs, combined } = estimate;
  const targets = globalTargetsThatFit(estimate);
  const numberOf = stationNumbering(weekInputs.stationIds);
  const undecided = new Set(combined.undecided.map(({ station }) => station));
  return weekInputs.inputs.map(({ solution, positions }, k) => {
    const used = positions.filter((position) => combined.stations[numberOf(position)].inputs.includes(k));
    const undisputed = used.filter((position) => !undecided.has(numberOf(position)));
    const [xyz, stations] = [undisputed.map((position) => position.xyz), undisputed.map(numberOf)];
    const toCombination = stations.map((station, index) => ({ index, target: combined.xyz[station] }));
    const shared = toCombination.map((item, i) =>
      combined.stations[stations[i]].inputs.length > 1 ? item : undefined,
    );
    const global = stations.map((station) => targets[station]);
    return {
      solutionId: solution.id,
      stationCount: used.length,
      helmert: helmertFit(xyz, toCombination, false).helmert as Helmert,
      varianceFactor: combined.factors[k],
      degreesOfFreedom: combined.redundancies[k],
      rmsEnu: fitOrNull(xyz, shared, false)?.rmsEnu ?? null,
      globalRmsEnu: fitOrNull(xyz, global, false)?.rmsEnu ?? null,
    };
  });
}

function stationReports(
  { weekInputs, stationPositions, combined }: CombinationEstimate,
  { networks, limits }: ResolvedCombination,
): StationReport[] {
  return combined.stations.map(({ inputs, spread }, station) => {
    const solutions = inputs.map((k) => weekInputs.inputs[k].solution);
    const centreCount = new Set(solutions.map(({ networkId }) => networkId)).size;
    const days = new Set(solutions.map(({ slot }) => slot));
    return {
      recordId: stationPositions[station].recordId,
      solutionCount: solutions.length,
      centreCount,
      spread,
      isOverLimits: spread.horizontal > limits.horizontal || spread.vertical > limits.vertical,
      isThin:
        centreCount < Math.min(WANTED_COVERAGE.centres, networks.length) ||
        (solutions.every(({ span }) => span === 'DAY') && days.size < WANTED_COVERAGE.days),
    };
  });
}

function rejections({
  weekInputs: { inputs, leftOut },
  stationPositions,
  combined,
}: CombinationEstimate): StationRejection[] {
  const facts = ({ station, enu }: StationDifference): Pick<StationRejection, 'recordId' | 'enu'> => ({
    recordId: stationPositions[station].recordId,
    enu,
  });
  return [
    ...combined.rejected.map((item) => ({
      ...facts(item),
      solutionId: inputs[item.input].solution.id,
      reason: 'It is past the limits from the other inputs, which agree better.',
    })),
    ...combined.undecided.map((item) => {
      const others = combined.stations[item.station].inputs.filter((k) => k !== item.input);
      const [first, second] = [item.input, ...others].map((k) => listDatasetNames([inputs[k].solution]));
      return {
        ...facts(item),
        solutionId: null,
        reason: `${first} is this far from ${second}, and with two inputs the blame is undecidable. The combination has their mean, with sigmas that cover both.`,
      };
    }),
    ...leftOut,
  ];
}

export function assessCombination(
  estimate: CombinationEstimate,
  resolved: ResolvedCombination,
): Pick<CombinationReport, 'inputs' | 'stations' | 'rejections' | 'warnings'> {
  const inputs = inputReports(estimate);
  const warnings = inputs.flatMap(({ rmsEnu }, k) =>
    rmsEnu && isPoorFit(rmsEnu)
      ? [
          notice(
            'INPUT_MISFIT',
            `${listDatasetNames([estimate.weekInputs.inputs[k].solution])} misfits the combination by ${(1000 * norm(rmsEnu)).toFixed(0)} mm (RMS), and no single station can be blamed. Its variance factor weights it down.`,
          ),
        ]
      : [],
  );
  return { inputs, stations: stationReports(estimate, resolved), rejections: rejections(estimate), warnings };
}
