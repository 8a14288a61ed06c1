// What a stack says where motion may have passed into its datum.

import { listed } from '../../../errors/listed.js';
import { toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import { type DatumEvent, NOTICEABLE, runsAcross } from '../../../geodesy/stack/datum-events.js';
import type { Track } from '../../../geodesy/stack/layout.js';
import { isLoose, looksSteady } from '../../../geodesy/stack/own-datum.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import type { Stack } from '../../../geodesy/stack/stack.js';
import { aboutSome } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Names } from './station-warnings.js';

export const LOOK_AS_IF_IN_FRAME =
  'The solutions look as if they already stand in a frame. If they do, say so with `densify ingest --network NAME --stated-frame FRAME`, and they are used without Helmert parameters.';

export function absorbedInWords(metres: number): string {
  return `The Helmert parameters take up ${(1000 * metres).toFixed(0)} mm of motion that the stations share, which is then missing from their steps and velocities, and can reverse their signs. ${LOOK_AS_IF_IN_FRAME}`;
}

export function nameOfEvent({ epoch, earthquakeId, isEarthquake }: DatumEvent): string {
  return `the ${isEarthquake ? 'earthquake' : 'jumps'} of ${toIsoDate(epoch)}${earthquakeId ? ` (${earthquakeId})` : ''}`;
}

function aboutEvent(event: DatumEvent, isSteady: boolean, names: Names): Notice {
  const holders = event.holders.map(names.codeOf);
  const remedy = isSteady
    ? LOOK_AS_IF_IN_FRAME
    : 'Stack the network with a global one of the same weeks, or use a frame that has offsets for this event.';
  const unknown = `so the Helmert parameters take up the motion that the stations share. Steps and velocities are relative to that motion, and their sigmas allow for it. ${remedy}`;
  switch (event.heldBy) {
    case 'FRAME':
      return notice(
        'DATUM_ACROSS_EVENT_FROM_OUTSIDE',
        `Too few stations run through ${nameOfEvent(event)} without a jump, so the datum across it comes from the offsets in ${names.frame} at ${listed(holders)}.`,
        holders,
      );
    case 'FEW_STATIONS':
      return notice(
        'DATUM_ACROSS_EVENT_WEAK',
        `Only ${listed(holders)} run through ${nameOfEvent(event)} without a jump. Any motion of theirs passes to every other station's step. ${remedy}`,
        holders,
      );
    case 'NOTHING':
      return notice(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `Too few stations run through ${nameOfEvent(event)} without a jump, ${unknown}${event.isEarthquake ? ' Until then, no post-seismic motion is estimated after it.' : ''}`,
      );
    case 'MOVED_STATIONS':
      return notice(
        'DATUM_ACROSS_EVENT_UNKNOWN',
        `The stations that hold the datum across ${nameOfEvent(event)} have probably moved by some ${(1000 * event.size).toFixed(0)} mm themselves, ${unknown}`,
        holders,
      );
  }
}

/** The catalogue's earthquakes that have probably moved a station where the table has no jump. */
export function aboutUnlisted(tracks: readonly Track[], names: Pick<Names, 'table' | 'codeOf'>): Notice[] {
  const missed = tracks.flatMap((track) =>
    (track.station.earthquakes ?? [])
      .filter(({ epoch, displacement }) => displacement > 2 * NOTICEABLE && runsAcross(track, epoch))
      .map(({ id }) => ({ id, code: names.codeOf(track.station.id) })),
  );
  return aboutSome(
    'EARTHQUAKE_NOT_IN_TABLE',
    `The table "${names.table}" has no jump for earthquakes (${listed(
      missed.map(({ id }) => id),
      5,
    )}) that have probably moved these stations, and \`densify earthquakes apply\` adds them`,
    missed.map(({ code }) => ({ code })),
    40,
  );
}

export function aboutDeformation(plan: StackPlan, stack: Stack, names: Names): Notice[] {
  const { tracks, events } = plan.layout;
  const { observations } = plan.input;
  if (plan.allStandInFrame) {
    const isScattered = plan.layout.members.some(({ length }) => length > 1) && isLoose(observations, tracks);
    const message =
      'The coordinates scatter by centimetres or more from one solution to the next, so the solutions do not seem to stand in a frame. Stack them with Helmert parameters: `densify ingest --network NAME --stated-frame none` takes a stated frame back.';
    return isScattered ? [notice('FRAME_NOT_STEADY', message)] : [];
  }
  const { absorbed } = stack;
  const isSteady = events.length > 0 && looksSteady(observations, tracks);
  return [
    ...(absorbed ? [notice('MOTION_IN_DATUM', absorbedInWords(absorbed.size))] : []),
    ...events.map((event) => aboutEvent(event, isSteady, names)),
  ];
}
