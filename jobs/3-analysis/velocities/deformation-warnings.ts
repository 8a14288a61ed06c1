// The warnings of a stack whose datum may have absorbed real motion, such as that of a great earthquake.

import { listed } from '../../../errors/listed.js';
import { toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import { type DatumEvent, NOTICEABLE_DISPLACEMENT, runsAcross } from '../../../geodesy/stack/datum-events.js';
import type { SegmentedStation } from '../../../geodesy/stack/layout.js';
import { isLoose, looksSteady } from '../../../geodesy/stack/own-datum.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import type { Stack } from '../../../geodesy/stack/stack.js';
import { noticeAboutStations } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { WarningContext } from './station-warnings.js';

export const LOOK_AS_IF_IN_FRAME =
  'The solutions look as if they already stand in a frame. If they do, say so with `densify ingest --network NAME --stated-frame FRAME`, and they are used without Helmert parameters.';

export function absorbedMotionMessage(metres: number): string {
  return `The Helmert parameters absorb ${(1000 * metres).toFixed(0)} mm of motion that the stations share. That motion is missing from the stations' steps and velocities, whose signs may even be reversed. ${LOOK_AS_IF_IN_FRAME}`;
}

export function nameOfEvent({ epoch, earthquakeId, isEarthquake }: DatumEvent): string {
  return `the ${isEarthquake ? 'earthquake' : 'jumps'} of ${toIsoDate(epoch)}${earthquakeId ? ` (${earthquakeId})` : ''}`;
}

function eventWarning(event: DatumEvent, isSteady: boolean, context: WarningContext): Notice {
  const holders = event.holders.map(context.codeOf);
  const remedy = isSteady
    ? LOOK_AS_IF_IN_FRAME
    : 'Stack the network with a global one of the same weeks, or use a frame that has offsets for this event.';
  const consequence = `so the Helmert parameters absorb the motion that the stations share. Steps and velocities are relative to that motion, and their sigmas allow for it. ${remedy}`;
  switch (event.heldBy) {
    case 'FRAME':
      return notice(
        'DATUM_ACROSS_EVENT_FROM_OUTSIDE',
        `Too few stations have data across ${nameOfEvent(event)} without a jump, so the datum across that event comes from the offsets in ${context.frame} at ${listed(holders)}.`,
        holders,
      );
    case 'FEW_STATIONS':
      return notice(
        'DATUM_ACROSS_EVENT_WEAK',
        `Only ${listed(holders)} have data across ${nameOfEvent(event)} without a jump. Any motion of these stations at that time biases every other station's step. ${remedy}`,
        holders,
      );
    case 'NOTHING':
      return notice(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `Too few stations have data across ${nameOfEvent(event)} without a jump, ${consequence}${event.isEarthquake ? ' Until the datum is held across the earthquake, no post-seismic motion is estimated after it.' : ''}`,
      );
    case 'MOVED_STATIONS':
      return notice(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `The stations that hold the datum across ${nameOfEvent(event)} have probably moved by about ${(1000 * event.size).toFixed(0)} mm themselves, ${consequence}`,
        holders,
      );
  }
}

/** Warns of earthquakes in the catalogue that have probably moved a station, but have no jump in the curation table. */
export function unlistedEarthquakeWarnings(
  segmentedStations: readonly SegmentedStation[],
  context: Pick<WarningContext, 'table' | 'codeOf'>,
): Notice[] {
  const unlisted = segmentedStations.flatMap((segmented) =>
    (segmented.station.earthquakes ?? [])
      .filter(({ epoch, displacement }) => displacement > 2 * NOTICEABLE_DISPLACEMENT && runsAcross(segmented, epoch))
      .map(({ id }) => ({ id, code: context.codeOf(segmented.station.id) })),
  );
  return noticeAboutStations(
    'EARTHQUAKE_NOT_IN_TABLE',
    `The table "${context.table}" has no jump for earthquakes (${listed(
      unlisted.map(({ id }) => id),
      5,
    )}) that have probably moved some stations. Run \`densify earthquakes apply\` to add the jumps. The stations are`,
    unlisted.map(({ code }) => ({ code })),
    40,
  );
}

export function deformationWarnings(plan: StackPlan, stack: Stack, context: WarningContext): Notice[] {
  const { segmentedStations, events } = plan.layout;
  const { observations } = plan.input;
  if (plan.allStandInFrame) {
    const isScattered =
      plan.layout.rowsOfSolution.some(({ length }) => length > 1) && isLoose(observations, segmentedStations);
    const message =
      'The coordinates scatter by centimetres or more from one solution to the next, so the solutions do not seem to stand in a frame. To stack them with Helmert parameters, use `densify ingest --network NAME --stated-frame none`, which removes the stated frame.';
    return isScattered ? [notice('FRAME_NOT_STEADY', message)] : [];
  }
  const { absorbed } = stack;
  const isSteady = events.length > 0 && looksSteady(observations, segmentedStations);
  return [
    ...(absorbed ? [notice('MOTION_IN_DATUM', absorbedMotionMessage(absorbed.size))] : []),
    ...events.map((event) => eventWarning(event, isSteady, context)),
  ];
}
