import { DAY, YEAR } from '../../../geodesy/coordinates/epoch.js';
import { segmentAt } from '../../../geodesy/coordinates/frame.js';
import { firstAfter } from '../../../geodesy/detection/series.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { median, sum } from '../../../geodesy/numerics/statistics.js';
import { AXES } from '../../../geodesy/numerics/vector.js';
import { mayRelax } from '../../../geodesy/stack/datum-events.js';
import { BREAK_MARGIN } from '../../../geodesy/stack/frame-offset.js';
import type { Track } from '../../../geodesy/stack/layout.js';
import { spanOfData } from '../../../geodesy/stack/layout.js';
import { isSlight, unmodelledEarthquakes } from '../../../geodesy/stack/models.js';
import { valuesAt } from '../../../geodesy/stack/observations.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import type { Stack, StackedStation } from '../../../geodesy/stack/stack.js';
import { timeConstantRange } from '../../../geodesy/trajectory/earthquakes.js';
import { termCount, velocityTerm } from '../../../geodesy/trajectory/model.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { aboutSome } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { aboutUnlisted } from './deformation-warnings.js';

export interface Names {
  readonly frame: string;
  readonly table: string;
  codeOf(station: string): string;
  /** The stations that an imported jump may mean, and that it does not act on. */
  readonly undecidedJumps: ReadonlySet<string>;
}

const SEASONAL_BIAS_SPAN = 2.5 * YEAR;
/** A station this many times noisier than the median, and over the floor in metres, has something unmodelled. */
const NOISY = { ratio: 3, floor: 0.003 };
const REJECTED_RUN = 5;
/** m/yr */
const TRADE_OFF = 0.002;
const FIRST_MONTHS = 120 * DAY;
/** Data between two jumps cannot tell their sizes apart with less than this. */
const BETWEEN_JUMPS = { points: 3, span: 21 * DAY };

function crossesFrameBreak({ station: { frame }, stretches }: Track): boolean {
  return stretches.some(
    ({ from, to }) =>
      frame &&
      to - from > 2 * BREAK_MARGIN &&
      segmentAt(frame, from + BREAK_MARGIN) !== segmentAt(frame, to - BREAK_MARGIN),
  );
}

function hasCloseJumps({ stretches }: Track, { jumps }: StackedStation): boolean {
  const isThin = stretches
    .slice(1, -1)
    .some(({ rows, opened, closed }) => rows.length < BETWEEN_JUMPS.points || closed - opened < BETWEEN_JUMPS.span);
  return isThin || jumps.some(({ epochs }) => epochs.length > 1);
}

/** That AUTO finds nothing says little if the data misses the first months. A forced shape is missing only if it cannot be fitted. */
function hasHiddenRelaxation({ input }: StackPlan, track: Track, { relaxations }: StackedStation): boolean {
  const { sequences, rows } = track;
  const isSeenEarly = (earthquake: number): boolean =>
    valuesAt(input.observations.epoch, rows).some((epoch) => epoch > earthquake && epoch < earthquake + FIRST_MONTHS);
  return sequences.some(
    (own) =>
      !relaxations.some(({ earthquake }) => own.includes(earthquake)) &&
      (input.relaxation !== 'AUTO' ||
        !own.every((earthquake) => isSeenEarly(earthquake) || isSlight(track, earthquake))),
  );
}

/** Whether successive positions are rejected, as those between a missing jump and a listed one are. */
function hasRejectedRun({ input, outliers }: StackPlan, { station, rows }: Track): boolean {
  const { dataEpoch } = input.observations;
  const kept = valuesAt(dataEpoch, rows);
  const gaps = groupBy(outliers.get(station) ?? [], (row) => firstAfter(kept, dataEpoch[row]));
  return [...gaps.values()].some(({ length }) => length >= REJECTED_RUN);
}

function tradesOff({ segments, model }: StackedStation): boolean {
  return (
    Boolean(model.openTerms?.length) &&
    segments.some(({ velocitySigmaEnu: [east, north] }) => Math.max(east, north) > TRADE_OFF)
  );
}

/** For each track, the span of the shortest of its velocities, counting the stations that share it. */
function shortestSpans({ layout, models, unknowns }: StackPlan): number[] {
  const legs = layout.tracks.map(({ legs: own }, t) =>
    own.map(({ span }, leg) => ({ span, three: unknowns.terms[t][velocityTerm(models[t], leg)] })),
  );
  const shared = groupBy(legs.flat(), ({ three }) => three);
  return legs.map((own) =>
    Math.min(...own.flatMap(({ three }) => Math.max(...(shared.get(three) ?? []).map(({ span }) => span)))),
  );
}

/** Each note is a test of a track, a code, and what to say of those that pass it. */
export function aboutStations(plan: StackPlan, stack: Stack, names: Names): Notice[] {
  const { layout, input, outliers, unknowns } = plan;
  // A campaign station with two points fits them exactly, and says nothing of what is usual.
  const redundant = stack.stations.filter(({ observationCount, model }) => observationCount > 2 * termCount(model));
  const limits = AXES.map((axis) =>
    Math.max(NOISY.floor, NOISY.ratio * median(redundant.map(({ wrmsEnu }) => wrmsEnu[axis]))),
  );
  const spans = shortestSpans(plan);
  const holders = groupBy(unknowns.terms.flat(), (three) => three);
  const isAtLongest = (track: Track, { relaxations }: StackedStation): boolean =>
    input.timeConstants === undefined &&
    relaxations.some(
      ({ earthquake, timeConstantYears }) =>
        earthquake - spanOfData([track]).min < SEASONAL_BIAS_SPAN &&
        timeConstantYears > 0.99 * timeConstantRange(valuesAt(input.observations.epoch, track.rows), earthquake)[1],
    );
  const notes: [(track: Track, result: StackedStation, t: number) => boolean, NoticeCode, string][] = [
    [
      (_, { seasons }, t) => spans[t] < SEASONAL_BIAS_SPAN && seasons.length === 0,
      'SHORT_SPAN',
      'A velocity from under 2.5 years of data is biased by seasonal motion',
    ],
    [
      (_, { seasons }, t) => spans[t] < SEASONAL_BIAS_SPAN && seasons.length > 0,
      'SHORT_SPAN',
      'A velocity from under 2.5 years of data is poorly told from the seasonal terms',
    ],
    [
      (_, { seasons }) => input.frequencies.length > 0 && seasons.length === 0,
      'NO_SEASONAL_TERMS',
      'No seasonal terms, for want of a year of data spread over the seasons',
    ],
    [
      hasCloseJumps,
      'EVENTS_NOT_SEPARATED',
      'Jumps are too close together to separate, with under three points or three weeks between them, so only their sum is well known',
    ],
    [
      ({ station }) => layout.trimmedStations.has(station.id),
      'DATA_TRIMMED',
      'Data beside a VELOCITY jump that is too short for a velocity of its own is left out',
    ],
    [
      ({ station }) => names.undecidedJumps.has(station.id),
      'JUMPS_NOT_APPLIED',
      'Imported jumps are not applied, because stations at different places share the code (import again with --network)',
    ],
    [
      crossesFrameBreak,
      'JUMP_MAY_BE_MISSING',
      `${names.frame} has a discontinuity inside the data that the table "${names.table}" lacks`,
    ],
    [
      (_, { wrmsEnu }) => wrmsEnu.some((value, axis) => value > limits[axis]),
      'JUMP_MAY_BE_MISSING',
      `The residuals are over ${NOISY.ratio} times the usual, so a jump or an outlier period may be missing`,
    ],
    [
      (track) => hasRejectedRun(plan, track),
      'JUMP_MAY_BE_MISSING',
      `${REJECTED_RUN} or more successive positions are rejected. If a jump is missing there, a neighbouring jump has taken its size`,
    ],
    [
      (_, result) => tradesOff(result),
      'POST_SEISMIC_UNCERTAIN',
      `The data cannot tell the velocity from post-seismic motion to within ${1000 * TRADE_OFF} mm/yr, and the sigmas show that`,
    ],
    [
      (_, { known }) => known.length > 0,
      'POST_SEISMIC_REMOVED',
      `The post-seismic motion in ${names.frame} is taken out, so positions and velocities are the linear part`,
    ],
    [
      (_, { relaxations }) => relaxations.length > 0,
      'POST_SEISMIC_ESTIMATED',
      'Post-seismic motion is estimated, so positions and velocities are the linear part',
    ],
    [
      isAtLongest,
      'POST_SEISMIC_UNCERTAIN',
      'A time constant is as long as the data after the earthquake allows, so its motion is poorly told from a velocity',
    ],
    [
      (track, result) =>
        input.relaxation !== undefined &&
        (unmodelledEarthquakes(track).some((epoch) => mayRelax(layout.events, track, epoch)) ||
          hasHiddenRelaxation(plan, track, result)),
      'POST_SEISMIC_UNMODELLED',
      'An earthquake gets no post-seismic term, for want of the data in the months after it that could tell one from a line',
    ],
    [
      ({ sequences }, { relaxations }) =>
        sequences.some((own) => own.length > 1 && relaxations.some(({ earthquake }) => own.includes(earthquake))),
      'EVENTS_NOT_SEPARATED',
      'Earthquakes are too close together for post-seismic terms of their own, so the one that fits best stands for all',
    ],
    [
      (track) => input.relaxation === undefined && unmodelledEarthquakes(track).length > 0,
      'POST_SEISMIC_UNMODELLED',
      'An earthquake in the data, or in the two years before it, has no post-seismic model (postSeismic: ESTIMATE tests for one)',
    ],
    [
      (_, { threes }) => threes.some((three) => holders.get(three)?.length !== 1),
      'VELOCITY_SHARED',
      `A velocity is shared with stations within ${input.sharingRadius} m`,
    ],
  ];
  const say = (code: NoticeCode, text: string, ids: readonly string[]): Notice[] =>
    aboutSome(
      code,
      text,
      ids.map((id) => ({ code: names.codeOf(id) })),
      40,
    );
  const rejected = sum([...outliers.values()].map(({ length }) => length));
  return [
    ...notes.flatMap(([test, code, text]) =>
      say(
        code,
        text,
        range(layout.tracks.length)
          .filter((t) => test(layout.tracks[t], stack.stations[t], t))
          .map((t) => layout.tracks[t].station.id),
      ),
    ),
    ...aboutUnlisted(layout.tracks, names),
    ...say(
      'OUTLIERS_REJECTED',
      rejected === 1 ? '1 position is rejected as an outlier' : `${rejected} positions are rejected as outliers`,
      [...outliers.keys()].map(({ id }) => id),
    ),
    ...(plan.isScreeningUnsettled
      ? [
          notice(
            'NOT_CONVERGED',
            'The fit that finds outliers did not converge, since the solutions are barely tied together. Check what it rejected.',
          ),
        ]
      : []),
  ];
}
