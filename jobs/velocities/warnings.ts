import { matrixVariant, type Solution } from '../../db/solutions.js';
import { enuRotation } from '../../geodesy/ellipsoid.js';
import { DAY, YEAR, yearsBetween } from '../../geodesy/epoch.js';
import { listed } from '../../geodesy/error.js';
import { propagate, segmentAt } from '../../geodesy/frame.js';
import { groupBy } from '../../geodesy/group-by.js';
import { legSpan, type Track } from '../../geodesy/stack/layout.js';
import type { StackPlan } from '../../geodesy/stack/plan.js';
import type { Stack, StackedSegment } from '../../geodesy/stack/solve.js';
import { median } from '../../geodesy/statistics.js';
import { AXES, add, rotate, subtract, type Vec3 } from '../../geodesy/vector.js';
import { CONSTRAINTS_KEPT, nameSolutions } from '../solution-warnings.js';
import type { VelocityInputs, VelocityRequest } from './request.js';
import type { Selection } from './selection.js';

export interface Run {
  readonly request: VelocityRequest;
  readonly inputs: VelocityInputs;
  readonly selection: Selection;
  readonly plan: StackPlan;
  readonly stack: Stack;
}

const SEASONAL_BIAS_SPAN = 2.5 * YEAR;
/** A station this many times noisier than the median, and over the floor in metres, has something unmodelled. */
const NOISY = { ratio: 3, floor: 0.003 };
/** In east, north and up: metres, and m/yr. */
const DATUM_MISFIT = { position: [0.03, 0.03, 0.06], velocity: [0.003, 0.003, 0.006] } as const;
const FEWEST_CHECKED = 4;
/** A frame in SINEX gives its breaks only to the week. */
const BREAK_MARGIN = 10 * DAY;

function aboutSolutions({ request, inputs, plan }: Run): string[] {
  const used = inputs.solutions.filter(({ id }) => plan.layout.solutions.has(id));
  const sameProducer = [...groupBy(used, ({ agency, gpsWeek }) => `${agency} ${gpsWeek}`).values()];
  const notes: [readonly Solution[], string][] = [
    [used.filter(({ constraints }) => constraints === 'KEPT'), CONSTRAINTS_KEPT],
    [inputs.containedSolutions, 'Left out, because the weekly solution holds the same data.'],
    [
      inputs.solutions.filter(({ id }) => plan.layout.skippedSolutions.has(id)),
      'Left out, with fewer than three usable stations or with them in a line.',
    ],
    [
      used.filter((solution) => request.weighting === 'FULL' && !matrixVariant(solution, true)),
      'No covariance between stations, so weighted by station.',
    ],
    [
      sameProducer
        .filter((some) => some.some(({ span }) => span === 'WEEK'))
        .flatMap((some) => some.filter(({ span }) => span === 'DAY')),
      "Another network has the same agency's solution of the whole week. If that holds these days, they count twice: leave one network out.",
    ],
  ];
  const warnings = notes.filter(([some]) => some.length > 0).map(([some, text]) => `${nameSolutions(some)}: ${text}`);
  if (new Set(used.map(({ networkId }) => networkId)).size > 1)
    warnings.push(
      'The networks are weighted by the covariances that they state, with no variance factor between them.',
    );
  return warnings;
}

function aboutStations({ inputs, selection, plan, stack }: Run): string[] {
  const { tracks, trimmedStations } = plan.layout;
  const where = (test: (track: Track) => boolean): string[] => tracks.filter(test).map(({ station }) => station);
  const crossesFrameBreak = ({ station, legs }: Track): boolean => {
    const trajectory = selection.frame.get(station);
    return legs
      .flat()
      .some(
        ({ from, to }) =>
          trajectory &&
          to - from > 2 * BREAK_MARGIN &&
          segmentAt(trajectory, from + BREAK_MARGIN) !== segmentAt(trajectory, to - BREAK_MARGIN),
      );
  };
  const limits = AXES.map((axis) =>
    Math.max(NOISY.floor, NOISY.ratio * median(stack.stations.map(({ wrmsEnu }) => wrmsEnu[axis]))),
  );
  const offered = new Set([...plan.ties, ...plan.misfittingTies].map(({ track }) => track.station));
  const frame = inputs.frame.name;
  const notes: [readonly string[], string][] = [
    [
      where(({ legs }) => legs.some((leg) => legSpan(leg) < SEASONAL_BIAS_SPAN)),
      'A velocity from under 2.5 years of data is biased by seasonal motion',
    ],
    [
      where(({ station }) => trimmedStations.has(station)),
      'Data beside a VELOCITY jump that is too short for a velocity of its own is left out',
    ],
    [
      where(({ station }) => selection.undecidedJumps.has(station)),
      'Imported jumps are not applied, because stations at different places share the code (import again with --network)',
    ],
    [
      where(crossesFrameBreak),
      `${frame} has a discontinuity inside the data that the table "${inputs.table.name}" lacks`,
    ],
    [
      stack.stations
        .filter(({ wrmsEnu }) => wrmsEnu.some((value, axis) => value > limits[axis]))
        .map(({ station }) => station),
      `The residuals are over ${NOISY.ratio} times the usual, so a jump or an outlier period may be missing`,
    ],
    [
      where(({ station }) => selection.postSeismic.has(station)),
      `The post-seismic motion in ${frame} is taken out, so positions and velocities are the linear part`,
    ],
    [[...plan.outliers].map(({ station }) => station), `${plan.outliers.size} positions are rejected as outliers`],
    [[...plan.misfittingTies].map(({ track }) => track.station), `Left out of the datum, for misfitting ${frame}`],
    [
      selection.datum.map(({ id }) => id).filter((id) => !offered.has(id)),
      `Left out of the datum, for want of data or of a position in ${frame}`,
    ],
  ];
  const codes = new Map([...selection.adjusted.values(), ...selection.datum].map(({ id, code }) => [id, code]));
  return notes
    .filter(([ids]) => ids.length > 0)
    .map(
      ([ids, text]) =>
        `${text}: ${listed(
          ids.map((id) => codes.get(id) ?? id),
          40,
        )}.`,
    );
}

/** Rejection may be off, or have too few stations to act, so what is left in the datum is checked too. */
function aboutDatum({ inputs, selection, plan, stack }: Run): string[] {
  const results = new Map(stack.stations.map(({ station, segments }) => [station, segments]));
  const misfitting = plan.ties.filter(({ track, stretch, segment }) => {
    const solved = results.get(track.station)?.find(({ from }) => from === stretch.from) as StackedSegment;
    const middle = (stretch.from + stretch.to) / 2;
    const position = subtract(
      add(solved.xyz, solved.velocity, yearsBetween(plan.referenceEpoch, middle)),
      propagate(segment, middle),
    );
    const exceeds = (difference: Vec3, limits: Vec3): boolean =>
      rotate(enuRotation(track.xyz), difference).some((value, axis) => Math.abs(value) > limits[axis]);
    return (
      exceeds(position, DATUM_MISFIT.position) ||
      exceeds(subtract(solved.velocity, segment.velocity), DATUM_MISFIT.velocity)
    );
  });
  const codes = misfitting.map(({ track }) => selection.adjusted.get(track.station)?.code ?? track.station);
  const warnings: string[] = [];
  if (codes.length > 0)
    warnings.push(
      `Datum stations misfit ${inputs.frame.name} by over 3 mm/yr or 30 mm (twice that in height), which can bias every station: ${listed(codes)}.`,
    );
  if (plan.ties.length <= FEWEST_CHECKED)
    warnings.push(`The datum rests on ${plan.ties.length} stations, too few for a bad one to show for certain.`);
  return warnings;
}

export function warningsOfRun(run: Run): string[] {
  return [...aboutSolutions(run), ...aboutStations(run), ...aboutDatum(run)];
}
