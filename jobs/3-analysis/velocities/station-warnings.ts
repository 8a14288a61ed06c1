// The warnings about individual stations of a stack or of a single station's trajectory: short spans, jumps that may be
// missing, post-seismic motion and outliers.

import { DAY, YEAR } from '../../../geodesy/coordinates/epoch.js';
import { segmentAt } from '../../../geodesy/coordinates/frame.js';
import { firstAfter } from '../../../geodesy/detection/series.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { median, sum } from '../../../geodesy/numerics/statistics.js';
import { AXES } from '../../../geodesy/numerics/vector.js';
import { mayEstimateRelaxation } from '../../../geodesy/stack/datum-events.js';
import { BREAK_MARGIN } from '../../../geodesy/stack/frame-offset.js';
import type { SegmentedStation } from '../../../geodesy/stack/layout.js';
import { spanOfData } from '../../../geodesy/stack/layout.js';
import { isSlightEarthquake, unmodelledEarthquakes } from '../../../geodesy/stack/models.js';
import { valuesAt } from '../../../geodesy/stack/observations.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import type { Stack, StackedStation } from '../../../geodesy/stack/stack.js';
import { timeConstantRange } from '../../../geodesy/trajectory/earthquakes.js';
import { termCount, velocityTerm } from '../../../geodesy/trajectory/model.js';
import { noticeAboutStations } from '../../1-base/notices/builders.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { unlistedEarthquakeWarnings } from './deformation-warnings.js';

/**
 * The names of the frame, the curation table and the stations, and the other facts that warnings need from the archive.
 */
export interface WarningContext {
  readonly frame: string;
  readonly table: string;
  codeOf(station: string): string;
  /**
   * The stations that an imported jump may refer to, but is not applied to, because several stations share its code.
   */
  readonly undecidedJumps: ReadonlySet<string>;
}

/** Seasonal motion biases a velocity from a shorter span than this. */
const SEASONAL_BIAS_SPAN = 2.5 * YEAR;
/** A station has unmodelled motion if its WRMS is over `ratio` times the stations' median, and over `floor` metres. */
const NOISY = { ratio: 3, floor: 0.003 };
/** This many successive rejected positions suggest a missing jump. */
const REJECTED_RUN = 5;
/** m/yr: a horizontal velocity sigma above this shows that the velocity trades off against post-seismic motion. */
const TRADE_OFF_SIGMA = 0.002;
const FIRST_MONTHS = 120 * DAY;
/** The least data between two jumps that can separate their steps. */
const BETWEEN_JUMPS = { points: 3, span: 21 * DAY };

function crossesFrameBreak({ station: { frame }, positionSegments }: SegmentedStation): boolean {
  return positionSegments.some(
    ({ from, to }) =>
      frame &&
      to - from > 2 * BREAK_MARGIN &&
      segmentAt(frame, from + BREAK_MARGIN) !== segmentAt(frame, to - BREAK_MARGIN),
  );
}

function hasCloseJumps({ positionSegments }: SegmentedStation, { jumps }: StackedStation): boolean {
  const isThin = positionSegments
    .slice(1, -1)
    .some(({ rows, opened, closed }) => rows.length < BETWEEN_JUMPS.points || closed - opened < BETWEEN_JUMPS.span);
  return isThin || jumps.some(({ epochs }) => epochs.length > 1);
}

/**
 * Whether an earthquake sequence has no post-seismic term although it may need one. If AUTO finds no term, that means
 * little when the data misses the first months. A shape that the request forces is absent only if it could not be
 * fitted.
 */
function hasHiddenRelaxation(
  { input }: StackPlan,
  segmented: SegmentedStation,
  { relaxations }: StackedStation,
): boolean {
  const { sequences, rows } = segmented;
  const isSeenEarly = (earthquake: number): boolean =>
    valuesAt(input.observations.epoch, rows).some((epoch) => epoch > earthquake && epoch < earthquake + FIRST_MONTHS);
  return sequences.some(
    (sequence) =>
      !relaxations.some(({ earthquake }) => sequence.includes(earthquake)) &&
      (input.relaxation !== 'AUTO' ||
        !sequence.every((earthquake) => isSeenEarly(earthquake) || isSlightEarthquake(segmented, earthquake))),
  );
}

/** Whether many successive positions are rejected, as happens between a missing jump and a jump that the table has. */
function hasRejectedRun({ input, outliers }: StackPlan, { station, rows }: SegmentedStation): boolean {
  const { dataEpoch } = input.observations;
  const keptEpochs = valuesAt(dataEpoch, rows);
  const runs = groupBy(outliers.get(station) ?? [], (row) => firstAfter(keptEpochs, dataEpoch[row]));
  return [...runs.values()].some(({ length }) => length >= REJECTED_RUN);
}

function velocityTradesOff({ segments, model }: StackedStation): boolean {
  return (
    Boolean(model.openTerms?.length) &&
    segments.some(({ velocitySigmaEnu: [east, north] }) => Math.max(east, north) > TRADE_OFF_SIGMA)
  );
}

/**
 * For each station, the shortest span of data behind any of its velocities. A velocity that several stations share
 * counts with the longest of their spans.
 */
function shortestSpans({ layout, models, unknowns }: StackPlan): number[] {
  const velocities = layout.segmentedStations.map(({ velocitySegments }, t) =>
    velocitySegments.map(({ span }, velocitySegment) => ({
      span,
      block: unknowns.termBlocks[t][velocityTerm(models[t], velocitySegment)],
    })),
  );
  const shared = groupBy(velocities.flat(), ({ block }) => block);
  return velocities.map((ofStation) =>
    Math.min(...ofStation.flatMap(({ block }) => Math.max(...(shared.get(block) ?? []).map(({ span }) => span)))),
  );
}

/**
 * Each check is a test of one station, a notice code, and the message that lists the stations for which the test is
 * true.
 */
export function stationWarnings(plan: StackPlan, stack: Stack, context: WarningContext): Notice[] {
  const { layout, input, outliers, unknowns } = plan;
  // A campaign station with two points fits them exactly, so it says nothing about the usual scatter.
  const redundant = stack.stations.filter(({ observationCount, model }) => observationCount > 2 * termCount(model));
  const wrmsLimits = AXES.map((axis) =>
    Math.max(NOISY.floor, NOISY.ratio * median(redundant.map(({ wrmsEnu }) => wrmsEnu[axis]))),
  );
  const spans = shortestSpans(plan);
  const usesOfBlock = groupBy(unknowns.termBlocks.flat(), (block) => block);
  const hasLongestTimeConstant = (segmented: SegmentedStation, { relaxations }: StackedStation): boolean =>
    input.timeConstants === undefined &&
    relaxations.some(
      ({ earthquake, timeConstantYears }) =>
        earthquake - spanOfData([segmented]).min < SEASONAL_BIAS_SPAN &&
        timeConstantYears > 0.99 * timeConstantRange(valuesAt(input.observations.epoch, segmented.rows), earthquake)[1],
    );
  const checks: [(segmented: SegmentedStation, result: StackedStation, t: number) => boolean, NoticeCode, string][] = [
    [
      (_, { seasons }, t) => spans[t] < SEASONAL_BIAS_SPAN && seasons.length === 0,
      'SHORT_SPAN',
      'A velocity from under 2.5 years of data is biased by seasonal motion',
    ],
    [
      (_, { seasons }, t) => spans[t] < SEASONAL_BIAS_SPAN && seasons.length > 0,
      'SHORT_SPAN',
      'A velocity from under 2.5 years of data is poorly separated from the seasonal terms',
    ],
    [
      (_, { seasons }) => input.frequencies.length > 0 && seasons.length === 0,
      'NO_SEASONAL_TERMS',
      'No seasonal terms are estimated for these stations, because they lack a year of data spread over the seasons',
    ],
    [
      hasCloseJumps,
      'EVENTS_NOT_SEPARATED',
      'Jumps are too close together to separate, with under three points or three weeks between them, so only their sum is well known',
    ],
    [
      ({ station }) => layout.trimmedStations.has(station.id),
      'DATA_TRIMMED',
      'Some data next to a VELOCITY jump is left out, because it spans too short a time for a velocity of its own',
    ],
    [
      ({ station }) => context.undecidedJumps.has(station.id),
      'JUMPS_NOT_APPLIED',
      'Imported jumps are not applied, because stations at different places share the code (import again with --network)',
    ],
    [
      crossesFrameBreak,
      'JUMP_MAY_BE_MISSING',
      `${context.frame} has a discontinuity within the data of these stations, and the table "${context.table}" has no jump for it`,
    ],
    [
      (_, { wrmsEnu }) => wrmsEnu.some((value, axis) => value > wrmsLimits[axis]),
      'JUMP_MAY_BE_MISSING',
      `The residuals are over ${NOISY.ratio} times those of a typical station, so a jump or an outlier period may be missing`,
    ],
    [
      (segmented) => hasRejectedRun(plan, segmented),
      'JUMP_MAY_BE_MISSING',
      `${REJECTED_RUN} or more successive positions are rejected. If a jump is missing there, its step has been absorbed by a neighbouring jump`,
    ],
    [
      (_, result) => velocityTradesOff(result),
      'POST_SEISMIC_UNCERTAIN',
      `The data cannot separate the velocity from post-seismic motion to within ${1000 * TRADE_OFF_SIGMA} mm/yr, and the sigmas include that uncertainty`,
    ],
    [
      (_, { known }) => known.length > 0,
      'POST_SEISMIC_REMOVED',
      `The post-seismic motion in ${context.frame} is taken out, so positions and velocities describe only the linear motion`,
    ],
    [
      (_, { relaxations }) => relaxations.length > 0,
      'POST_SEISMIC_ESTIMATED',
      'Post-seismic motion is estimated, so positions and velocities describe only the linear motion',
    ],
    [
      hasLongestTimeConstant,
      'POST_SEISMIC_UNCERTAIN',
      'A time constant has reached the longest value that the data after the earthquake allows, so the post-seismic motion is poorly separated from the velocity',
    ],
    [
      (segmented, result) =>
        input.relaxation !== undefined &&
        (unmodelledEarthquakes(segmented).some((epoch) => mayEstimateRelaxation(layout.events, segmented, epoch)) ||
          hasHiddenRelaxation(plan, segmented, result)),
      'POST_SEISMIC_UNMODELLED',
      'An earthquake gets no post-seismic term, because the months after it have too little data to tell post-seismic motion from linear motion',
    ],
    [
      ({ sequences }, { relaxations }) =>
        sequences.some(
          (sequence) => sequence.length > 1 && relaxations.some(({ earthquake }) => sequence.includes(earthquake)),
        ),
      'EVENTS_NOT_SEPARATED',
      'Earthquakes are too close together for separate post-seismic terms, so the earthquake that fits best carries the terms for all of them',
    ],
    [
      (segmented) => input.relaxation === undefined && unmodelledEarthquakes(segmented).length > 0,
      'POST_SEISMIC_UNMODELLED',
      'An earthquake in the data, or in the two years before it, has no post-seismic model (postSeismic: ESTIMATE tests for one)',
    ],
    [
      (_, { xyzBlocks }) => xyzBlocks.some((block) => usesOfBlock.get(block)?.length !== 1),
      'VELOCITY_SHARED',
      `A velocity is shared with stations within ${input.sharingRadius} m`,
    ],
  ];
  const noticeFor = (code: NoticeCode, text: string, ids: readonly string[]): Notice[] =>
    noticeAboutStations(
      code,
      text,
      ids.map((id) => ({ code: context.codeOf(id) })),
      40,
    );
  const rejected = sum([...outliers.values()].map(({ length }) => length));
  return [
    ...checks.flatMap(([test, code, text]) =>
      noticeFor(
        code,
        text,
        range(layout.segmentedStations.length)
          .filter((t) => test(layout.segmentedStations[t], stack.stations[t], t))
          .map((t) => layout.segmentedStations[t].station.id),
      ),
    ),
    ...unlistedEarthquakeWarnings(layout.segmentedStations, context),
    ...noticeFor(
      'OUTLIERS_REJECTED',
      rejected === 1 ? '1 position is rejected as an outlier' : `${rejected} positions are rejected as outliers`,
      [...outliers.keys()].map(({ id }) => id),
    ),
    ...(plan.isScreeningUnsettled
      ? [
          notice(
            'NOT_CONVERGED',
            'The preliminary fit that finds outliers did not converge, because the solutions are barely tied together. Check the rejected positions.',
          ),
        ]
      : []),
  ];
}
