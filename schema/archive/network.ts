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
import { restateNetwork } from '../../jobs/2-archive/frames/stated-frames.js';
import { builder, describedEnum } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { byId } from '../core/loaders.js';
import { NetworkType, StationType } from '../core/refs.js';

const NetworkScope = describedEnum('NetworkScope', 'How far a network reaches.', {
  GLOBAL: 'The whole Earth.',
  REGIONAL: 'A continent, or less.',
});

const NetworkKind = describedEnum('NetworkKind', 'What a network holds. It never holds a mixture.', {
  SOLUTIONS: 'Daily or weekly solutions of many stations, from SINEX or STACOV files.',
  COMBINATIONS: 'Weekly solutions that Densify has combined from other networks.',
  SERIES: "Station series, each with one station's positions at many epochs.",
});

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
    "One producer's run of solutions, such as the IGS weekly combination or one analysis centre's subnetwork.",
  fields: (t) => ({
    name: t.exposeString('name', { description: 'Arguments take it in any letter case.' }),
    kind: t.expose('kind', {
      type: NetworkKind,
      nullable: true,
      description: 'Its first file decides this. Null until it has one.',
    }),
    scope: t.field({
      type: NetworkScope,
      description: 'As declared at ingest, or else from the spread of its stations.',
      resolve: async (network, _, context) => (await summaryOf(context, network)).scope,
    }),
    statedFrame: t.exposeString('statedFrame', {
      nullable: true,
      description:
        'The frame that its solutions were last said to stand in. They are then used as published, with no Helmert parameters.',
    }),
    solutionCount: t.int({
      description: 'Of current revisions.',
      resolve: async (network, _, context) => (await summaryOf(context, network)).solutionCount,
    }),
  }),
});

builder.objectField(StationType, 'networks', (t) =>
  t.field({
    type: [NetworkType],
    description: 'Those with a current solution that holds it.',
    resolve: (station, _, context) => networksOf(context, station),
  }),
);

builder.queryField('networks', (t) =>
  t.field({
    type: [NetworkType],
    description: 'Every network, by name.',
    resolve: (_, __, { workspace }) => listNetworks(workspace.db),
  }),
);

builder.queryField('network', (t) =>
  t.field({
    type: NetworkType,
    description: 'One network. An unknown name is an error that lists the known ones.',
    args: { name: t.arg.string({ required: true, description: 'In any letter case.' }) },
    resolve: (_, { name }, { workspace }) => requireNetwork(workspace.db, name),
  }),
);

builder.mutationField('setStatedFrame', (t) =>
  t.field({
    type: NetworkType,
    description:
      "Says which frame all of a network's solutions stand in, and its later files. A series whose file names a frame keeps that.",
    args: {
      network: t.arg.string({ required: true, description: 'Its name.' }),
      frame: t.arg.string({ description: 'A published frame or a loaded one. Null takes the statement back.' }),
    },
    resolve: (_, { network, frame }, context) =>
      mutate(context, async ({ db }) => (await restateNetwork(db, network, frame ?? null)).network, ['ingest']),
  }),
);
