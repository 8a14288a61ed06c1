import {
  listNetworks,
  memberships,
  type Network,
  type NetworkSummary,
  summarizeNetworks,
} from '../../db/networks/networks.js';
import type { Station } from '../../db/stations/stations.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { setStatedFrame } from '../../jobs/2-archive/frames/stated-frames.js';
import { builder, describedEnum } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { byId } from '../core/loaders.js';
import { NetworkType, StationType } from '../core/refs.js';

const NetworkScope = describedEnum('NetworkScope', 'How much of the Earth a network covers.', {
  GLOBAL: 'The network covers the whole Earth.',
  REGIONAL: 'The network covers a continent or less.',
});

const NetworkKind = describedEnum(
  'NetworkKind',
  'The kind of data that a network holds. A network never holds a mixture of kinds.',
  {
    SOLUTIONS: 'Daily or weekly solutions of many stations, from SINEX or STACOV files.',
    COMBINATIONS: 'Weekly solutions that Densify has combined from other networks.',
    SERIES: "Station series, each with one station's positions at many epochs.",
  },
);

const summaryOf = defineLoader<Network, NetworkSummary>(async ({ db }, networks) => {
  const summaries = await summarizeNetworks(
    db,
    networks.map(({ id }) => id),
  );
  return networks.map(({ id }) => summaries.get(id) as NetworkSummary);
}, byId);

const networksOf = defineLoader<Station, Network[]>(async ({ db }, stations) => {
  const [networks, rows] = await Promise.all([
    listNetworks(db),
    memberships(
      db,
      stations.flatMap(({ recordIds }) => recordIds),
    ),
  ]);
  const byRecord = groupBy(rows, ({ recordId }) => recordId);
  return stations.map(({ recordIds }) =>
    networks.filter(({ id }) =>
      recordIds.some((recordId) => byRecord.get(recordId)?.some(({ networkId }) => networkId === id)),
    ),
  );
}, byId);

NetworkType.implement({
  description:
    "A named collection of solutions or of station series, usually from one producer, such as the IGS weekly combination or one analysis centre's subnetwork.",
  fields: (t) => ({
    name: t.exposeString('name', { description: "The network's name. Arguments accept it in any letter case." }),
    kind: t.expose('kind', {
      type: NetworkKind,
      nullable: true,
      description:
        'The kind of data that the network holds, which its first file decides. Null while the network is empty.',
    }),
    scope: t.field({
      type: NetworkScope,
      description:
        'Whether the network is global or regional: as declared at ingest, or else as judged from the spread of its stations.',
      resolve: async (network, _, context) => (await summaryOf(context, network)).scope,
    }),
    statedFrame: t.exposeString('statedFrame', {
      nullable: true,
      description:
        "The frame in which the network's coordinates were last declared to stand. Such coordinates are used as published, without Helmert parameters. Null if no frame is stated.",
    }),
    solutionCount: t.int({
      description: "The number of the network's solutions or station series. Only the current revision of each counts.",
      resolve: async (network, _, context) => (await summaryOf(context, network)).solutionCount,
    }),
  }),
});

builder.objectField(StationType, 'networks', (t) =>
  t.field({
    type: [NetworkType],
    description: 'The networks that have the station in a current solution or station series, ordered by name.',
    resolve: (station, _, context) => networksOf(context, station),
  }),
);

builder.queryField('networks', (t) =>
  t.field({
    type: [NetworkType],
    description: 'Every network in the archive, ordered by name.',
    resolve: (_, __, { workspace }) => listNetworks(workspace.db),
  }),
);

builder.queryField('network', (t) =>
  t.field({
    type: NetworkType,
    description: 'One network, by its name. An unknown name is an error that lists the known names.',
    args: { name: t.arg.string({ required: true, description: "The network's name, in any letter case." }) },
    resolve: (_, { name }, { workspace }) => requireNetwork(workspace.db, name),
  }),
);

builder.mutationField('setStatedFrame', (t) =>
  t.field({
    type: NetworkType,
    description:
      "Declares the frame in which all of a network's solutions stand, including files that are ingested later. A station series whose file names a frame keeps that frame. Returns the network.",
    args: {
      network: t.arg.string({ required: true, description: "The network's name." }),
      frame: t.arg.string({
        description: 'The name of a published or a loaded frame. Null, or leaving it out, withdraws the declaration.',
      }),
    },
    resolve: (_, { network, frame }, context) =>
      mutate(context, async ({ db }) => (await setStatedFrame(db, network, frame ?? null)).network, ['ingest']),
  }),
);
