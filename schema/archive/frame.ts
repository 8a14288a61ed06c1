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
  description:
    "A reference frame in the archive, with its stations' positions, velocities and post-seismic models. It was either loaded from a file or saved from a cumulative solution.",
  fields: (t) => ({
    name: t.exposeString('name', { description: "The frame's name. Arguments accept it in any letter case." }),
    saved: t.boolean({
      description: 'True if the frame is a saved cumulative solution, and false if it was loaded from a file.',
      resolve: ({ fileId }) => fileId === null,
    }),
    realizes: t.exposeString('realizes', {
      nullable: true,
      description:
        'The published frame that this frame realizes, such as ITRF2020. Results in this frame can then be transformed to any other published frame. Null if none was declared.',
    }),
    stationCount: t.exposeInt('stationCount', {
      description: 'The number of stations in the frame. A station with several segments counts once.',
    }),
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
      "The station's X, Y and Z in a loaded frame at an epoch, in metres, including post-seismic motion. Null if the frame lacks the station, or has no segment that is valid at that epoch.",
    args: {
      frame: t.arg.string({
        required: true,
        description: 'The name of a loaded frame or a saved cumulative solution.',
      }),
      epoch: t.arg({
        type: 'Epoch',
        required: true,
        description:
          "The epoch of the position. It selects the frame's segment, which is then propagated to this epoch.",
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
    description: 'Every loaded frame and saved cumulative solution, ordered by name.',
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
