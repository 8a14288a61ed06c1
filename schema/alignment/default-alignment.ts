import { changeDefault, defaultsOf } from '../../jobs/3-analysis/align/default-alignment.js';
import type { AlignmentRequest } from '../../jobs/3-analysis/align/request.js';
import { builder } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { itself } from '../core/loaders.js';
import { NetworkType } from '../core/refs.js';
import { AlignmentInput, AlignmentMethod, HelmertParameterType, toAlignmentRequest, WeightingType } from './input.js';

const AlignmentType = builder.objectRef<AlignmentRequest>('DefaultAlignment').implement({
  description:
    'The alignment that is stored for a network, for queries that name none. Its fields are those of `AlignmentInput`.',
  fields: (t) => ({
    frame: t.exposeString('frame', {
      nullable: true,
      description: 'The name of the target frame. Null if the target is a network.',
    }),
    network: t.exposeString('network', {
      nullable: true,
      description: 'The name of the target network. Null if the target is a frame.',
    }),
    method: t.expose('method', {
      type: AlignmentMethod,
      description: "The method by which each solution is brought into the target's datum.",
    }),
    stations: t.exposeStringList('stations', {
      nullable: true,
      description:
        'The ids of the reference stations. Null if every station that is shared with the target is a reference station.',
    }),
    parameters: t.expose('parameters', {
      type: [HelmertParameterType],
      description: 'The parts of the datum that are taken from the target.',
    }),
    weighting: t.expose('weighting', {
      type: WeightingType,
      description: 'How the reference stations are weighted in the fit.',
    }),
    removeConstraints: t.exposeBoolean('removeConstraints', {
      description:
        'True if the alignment starts from the free solution, and false if it starts from the published one.',
    }),
    rejectOutliers: t.exposeBoolean('rejectOutliers', {
      description: 'True if stations that misfit the target are dropped from the reference stations.',
    }),
  }),
});

const defaultOf = defineLoader<number, AlignmentRequest | undefined>(async ({ db }, ids) => {
  const defaults = await defaultsOf(db);
  return ids.map((id) => defaults.get(id));
}, itself);

builder.objectField(NetworkType, 'defaultAlignment', (t) =>
  t.field({
    type: AlignmentType,
    nullable: true,
    description:
      'The alignment that is used for this network by `coordinates`, and by `Station.series` with `aligned` or `inFrame` but no `alignment`. Null if none is set.',
    resolve: ({ id }, _, context) => defaultOf(context, id),
  }),
);

builder.mutationField('setDefaultAlignment', (t) =>
  t.field({
    type: NetworkType,
    description: "Sets or removes a network's default alignment. Returns the network.",
    args: {
      network: t.arg.string({ required: true, description: "The network's name." }),
      alignment: t.arg({
        type: AlignmentInput,
        description: "The new default alignment. Null, or leaving it out, removes the network's default alignment.",
      }),
    },
    resolve: (_, { network, alignment }, context) =>
      mutate(context, ({ db }) => changeDefault(db, network, alignment ? toAlignmentRequest(alignment) : undefined), [
        'admin',
      ]),
  }),
);
