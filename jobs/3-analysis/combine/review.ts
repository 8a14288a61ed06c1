// How the inputs of a combination agree with it.
import type { Position } from '../../../db/solutions/positions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Aligned } from '../../../geodesy/alignment/align.js';
import type { Combined } from '../../../geodesy/combination/combine.js';
import type { Suspect } from '../../../geodesy/combination/screening.js';
import type { Helmert } from '../../../geodesy/coordinates/helmert.js';
import { norm, type Vec3 } from '../../../geodesy/numerics/vector.js';
import { notice } from '../../1-base/notices/notice.js';
import { nameSolutions } from '../../2-archive/solutions/solution-warnings.js';
import { isPoorFit } from '../align/warnings.js';
import { helmertFit, type Targets } from './datum.js';
import { type Gathered, numbered } from './inputs.js';
import type { CombinationReport, InputReport, Rejection, StationReport } from './report.js';
import type { Recipe } from './request.js';

/** EUREF wants each station in three centres, and NAREF in five days of the week. */
const WANTED = { centres: 3, days: 5 };

interface Outcome {
  readonly gathered: Gathered;
  readonly places: readonly Position[];
  readonly targets: Targets;
  /** In its datum. */
  readonly combined: Combined;
}

function fitOrNull(xyz: readonly Vec3[], targets: Targets['ofStations'], rejectOutliers: boolean): Aligned | null {
  const references = targets.flatMap((found, index) => (found ? [{ ...found, index }] : []));
  try {
    return helmertFit(xyz, references, rejectOutliers);
  } catch (error) {
    if (error instanceof DensifyError) return null;
    throw error;
  }
}

/** The global solution's stations, but for those that misfit the combination. Every input is measured on the same ones. */
function soundTargets({ targets, combined }: Outcome): Targets['ofStations'] {
  const fit = targets.source === 'GLOBAL' ? fitOrNull(combined.xyz, targets.ofStations, true) : null;
  let reference = 0;
  return targets.ofStations.map((found) => (fit && found && !fit.residuals[reference++].rejected ? found : undefined));
}

function inputReports(outcome: Outcome): InputReport[] {
  const { gathered, combined } = outcome;
  const targets = soundTargets(outcome);
  const numberOf = numbered(gathered.stationIds);
  const undecided = new Set(combined.undecided.map(({ station }) => station));
  return gathered.inputs.map(({ solution, positions }, k) => {
    const kept = positions.filter((position) => combined.stations[numberOf(position)].inputs.includes(k));
    const sound = kept.filter((position) => !undecided.has(numberOf(position)));
    const [xyz, stations] = [sound.map((position) => position.xyz), sound.map(numberOf)];
    const own = stations.map((station, index) => ({ index, target: combined.xyz[station] }));
    const shared = own.map((one, i) => (combined.stations[stations[i]].inputs.length > 1 ? one : undefined));
    const global = stations.map((station) => targets[station]);
    return {
      solutionId: solution.id,
      stationCount: kept.length,
      helmert: helmertFit(xyz, own, false).helmert as Helmert,
      varianceFactor: combined.factors[k],
      degreesOfFreedom: combined.redundancies[k],
      rmsEnu: fitOrNull(xyz, shared, false)?.rmsEnu ?? null,
      globalRmsEnu: fitOrNull(xyz, global, false)?.rmsEnu ?? null,
    };
  });
}

function stationReports({ gathered, places, combined }: Outcome, { networks, limits }: Recipe): StationReport[] {
  return combined.stations.map(({ inputs, spread }, station) => {
    const solutions = inputs.map((k) => gathered.inputs[k].solution);
    const centreCount = new Set(solutions.map(({ networkId }) => networkId)).size;
    const days = new Set(solutions.map(({ slot }) => slot));
    return {
      recordId: places[station].recordId,
      solutionCount: solutions.length,
      centreCount,
      spread,
      isOverLimits: spread.horizontal > limits.horizontal || spread.vertical > limits.vertical,
      isThin:
        centreCount < Math.min(WANTED.centres, networks.length) ||
        (solutions.every(({ span }) => span === 'DAY') && days.size < WANTED.days),
    };
  });
}

function rejections({ gathered: { inputs, leftOut }, places, combined }: Outcome): Rejection[] {
  const facts = ({ station, enu }: Suspect): Pick<Rejection, 'recordId' | 'enu'> => ({
    recordId: places[station].recordId,
    enu,
  });
  return [
    ...combined.rejected.map((one) => ({
      ...facts(one),
      solutionId: inputs[one.input].solution.id,
      reason: 'It is past the limits from the other inputs, which agree better.',
    })),
    ...combined.undecided.map((one) => {
      const others = combined.stations[one.station].inputs.filter((k) => k !== one.input);
      const [first, second] = [one.input, ...others].map((k) => nameSolutions([inputs[k].solution]));
      return {
        ...facts(one),
        solutionId: null,
        reason: `${first} is this far from ${second}, and with two inputs the blame is undecidable. The combination has their mean, with sigmas that cover both.`,
      };
    }),
    ...leftOut,
  ];
}

export function review(
  outcome: Outcome,
  recipe: Recipe,
): Pick<CombinationReport, 'inputs' | 'stations' | 'rejections' | 'warnings'> {
  const inputs = inputReports(outcome);
  const warnings = inputs.flatMap(({ rmsEnu }, k) =>
    rmsEnu && isPoorFit(rmsEnu)
      ? [
          notice(
            'INPUT_MISFIT',
            `${nameSolutions([outcome.gathered.inputs[k].solution])} misfits the combination by ${(1000 * norm(rmsEnu)).toFixed(0)} mm (RMS), and no single station can be blamed. Its variance factor weights it down.`,
          ),
        ]
      : [],
  );
  return { inputs, stations: stationReports(outcome, recipe), rejections: rejections(outcome), warnings };
}
