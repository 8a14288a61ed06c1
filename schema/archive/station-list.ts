// The paged lists of stations: the archive's, a network's and a frame's.
import type { Db } from '../../db/sql/connect.js';
import type { Page } from '../../db/sql/page.js';
import {
  pageStations,
  pageStationsOfEach,
  type Station,
  type StationFilter,
  type StationSet,
} from '../../db/stations/stations.js';
import { printable } from '../../formats/input/text.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { stationsMatching } from '../../jobs/1-base/lookup/station-refs.js';
import { validBox } from '../../jobs/1-base/lookup/user-input.js';
import { builder, given } from '../core/builder.js';
import { type Context, defineLoader } from '../core/context.js';
import { itself } from '../core/loaders.js';
import {
  type Connection,
  connectionOf,
  PAGE_ARGS,
  type PageArgs,
  pageSize,
  readCursor,
  withCursors,
} from '../core/paging.js';
import { NetworkType, StationType } from '../core/refs.js';
import { BoxInput } from './station.js';

const StationFilterInput = builder.inputType('StationFilter', {
  description: 'Conditions on the stations of a list. A station is listed if it meets every condition that is given.',
  fields: (t) => ({
    refs: t.stringList({
      description:
        'Only these stations, each by its code, nine-character name, DOMES number or id. An ambiguous reference gives all the stations that it fits, and an unknown one gives none.',
    }),
    network: t.string({ description: 'Only stations that are in a current solution of the network with this name.' }),
    search: t.string({
      description:
        'Only stations whose id (and so code or DOMES number) or description contains this text, in any letter case. A nine-character name finds its station too.',
    }),
    box: t.field({
      type: BoxInput,
      description:
        'Only stations within this range of latitude and longitude. If `west` is greater than `east`, the box crosses the 180th meridian.',
    }),
    includeFrameOnly: t.boolean({
      defaultValue: false,
      description:
        'If true, `Query.stations` also lists stations that are only in a frame or a superseded revision. `refs` and `Frame.stations` find such stations anyway.',
    }),
  }),
});

interface StationListArgs extends PageArgs {
  readonly filter?: typeof StationFilterInput.$inferInput | null;
}

export const StationConnection = connectionOf(StationType);

export const STATION_LIST_ARGS = {
  ...builder.args((t) => ({
    filter: t.field({ type: StationFilterInput, description: 'Which of the stations to list. By default, all.' }),
  })),
  ...PAGE_ARGS,
};

async function toStationFilter(db: Db, { filter }: StationListArgs): Promise<StationFilter> {
  const { refs, network, search, box, includeFrameOnly = false } = given(filter ?? {});
  const idsOf = async (some: readonly string[]): Promise<string[]> =>
    (await stationsMatching(db, some)).flat().map(({ id }) => id);
  return {
    ids: refs && (await idsOf(refs)),
    networkId: network === undefined ? undefined : (await requireNetwork(db, network)).id,
    search: search && printable(search),
    searchIds: search ? await idsOf([search]) : undefined,
    box: box && validBox(box),
    includeFrameOnly: includeFrameOnly || refs !== undefined,
  };
}

function afterId({ after }: PageArgs): string | undefined {
  return readCursor('Station', after, /^[ -~]+$/)?.[0];
}

function toConnection(page: Page<Station>): Connection<Station> {
  return withCursors('Station', page, ({ id }) => id);
}

/** Makes the resolver of a network's or a frame's `stations`. */
export function stationsOf(
  set: StationSet,
): (parent: { readonly id: number }, args: StationListArgs, context: Context) => Promise<Connection<Station>> {
  const load = defineLoader<number, Connection<Station>, StationListArgs>(async ({ db }, ids, args) => {
    const filter = await toStationFilter(db, args);
    return (await pageStationsOfEach(db, set, ids, filter, pageSize(args.first), afterId(args))).map(toConnection);
  }, itself);
  return ({ id }, args, context) => load(context, id, args);
}

builder.objectField(NetworkType, 'stations', (t) =>
  t.field({
    type: StationConnection,
    description: "One page of the stations in the network's current solutions or station series, ordered by id.",
    args: STATION_LIST_ARGS,
    resolve: stationsOf('network'),
  }),
);

builder.queryField('stations', (t) =>
  t.field({
    type: StationConnection,
    description: 'One page of the stations in the current solutions and station series of all networks, ordered by id.',
    args: STATION_LIST_ARGS,
    resolve: async (_, args, { workspace: { db } }) =>
      toConnection(await pageStations(db, await toStationFilter(db, args), pageSize(args.first), afterId(args))),
  }),
);
