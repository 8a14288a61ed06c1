import { type Frame, listFrames, trajectories } from '../../db/frames/frames.js';
import type { Station } from '../../db/stations/stations.js';
import { positionAt, type Trajectory } from '../../geodesy/coordinates/frame.js';
import { requireFrame } from '../../jobs/1-base/lookup/lookup.js';
import { builder } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { byId } from '../core/loaders.js';
import { StationType } from '../core/refs.js';
import { XyzType } from '../core/shapes.js';
import { STATION_LIST_ARGS, StationConnection, stationsOf } from './station-list.js';

const trajectoryOf = defineLoader<Station, Trajectory | undefined, string>(async ({ db }, stations, name) => {
  const found = await trajectories(
    db,
    (await requireFrame(db, name)).id,
    stations.flatMap(({ recordIds }) => recordIds),
  );
  return stations.map(({ id }) => found.get(id));
}, byId);

const FrameType = builder.objectRef<Frame>('Frame').implement({
  description: 'A loaded frame or a saved cumulative solution: positions, velocities and post-seismic models.',
  fields: (t) => ({
    name: t.exposeString('name', { description: 'Arguments take it in any letter case.' }),
    saved: t.boolean({
      description: 'True for a saved cumulative solution.',
      resolve: ({ fileId }) => fileId === null,
    }),
    realizes: t.exposeString('realizes', {
      nullable: true,
      description: 'The published frame that it realizes. Results in it can be had in any other.',
    }),
    stationCount: t.exposeInt('stationCount', { description: 'A station with several segments counts once.' }),
    stations: t.field({
      type: StationConnection,
      description:
        "One page of the frame's stations, ordered by id, including those that no solution has. `Station.position` gives their coordinates in the frame.",
      args: STATION_LIST_ARGS,
      resolve: stationsOf('frame'),
    }),
  }),
});

builder.objectField(StationType, 'position', (t) =>
  t.field({
    type: XyzType,
    nullable: true,
    description:
      'Where a loaded frame puts this station at an epoch, post-seismic motion included. Null if the frame lacks it, or has no segment that is valid then.',
    args: {
      frame: t.arg.string({ required: true, description: "The frame's name." }),
      epoch: t.arg({
        type: 'Epoch',
        required: true,
        description: 'Chooses the segment, and how far it is propagated.',
      }),
    },
    resolve: async (station, { frame, epoch }, context) => {
      const trajectory = await trajectoryOf(context, station, frame);
      return trajectory && positionAt(trajectory, epoch);
    },
  }),
);

builder.queryField('frames', (t) =>
  t.field({
    type: [FrameType],
    description: 'Every loaded frame and saved cumulative solution, by name.',
    resolve: (_, __, { workspace }) => listFrames(workspace.db),
  }),
);

builder.queryField('frame', (t) =>
  t.field({
    type: FrameType,
    description:
      'One loaded frame or saved cumulative solution. An unknown name is an error that lists the known names.',
    args: { name: t.arg.string({ required: true, description: "The frame's name, in any letter case." }) },
    resolve: (_, { name }, { workspace }) => requireFrame(workspace.db, name),
  }),
);
