import { changeDefault, defaultsOf } from '../../jobs/3-analysis/align/default-alignment.js';
import type { AlignmentRequest } from '../../jobs/3-analysis/align/request.js';
import { builder } from '../core/builder.js';
import { defineLoader, mutate } from '../core/context.js';
import { itself } from '../core/loaders.js';
import { NetworkType } from '../core/refs.js';
import { AlignmentInput, AlignmentMethod, HelmertParameterType, toAlignmentRequest, WeightingType } from './input.js';

const AlignmentType = builder.objectRef<AlignmentRequest>('DefaultAlignment').implement({
  description: 'An AlignmentInput that a network keeps.',
  fields: (t) => ({
    frame: t.exposeString('frame', { nullable: true, description: 'The target, if it is a frame.' }),
    network: t.exposeString('network', { nullable: true, description: 'The target, if it is a network.' }),
    method: t.expose('method', { type: AlignmentMethod, description: 'How the datum is moved.' }),
    stations: t.exposeStringList('stations', {
      nullable: true,
      description: "The reference stations' ids. Null for all.",
    }),
    parameters: t.expose('parameters', { type: [HelmertParameterType], description: 'Taken from the target.' }),
    weighting: t.expose('weighting', { type: WeightingType, description: 'Of the reference stations.' }),
    removeConstraints: t.exposeBoolean('removeConstraints', { description: 'It starts from the free solution.' }),
    rejectOutliers: t.exposeBoolean('rejectOutliers', { description: 'Misfitting stations leave the reference set.' }),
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
    description: 'It serves `coordinates`, and a series with `aligned` or `inFrame` that has no alignment of its own.',
    resolve: ({ id }, _, context) => defaultOf(context, id),
  }),
);

builder.mutationField('setDefaultAlignment', (t) =>
  t.field({
    type: NetworkType,
    description: "Sets a network's default alignment.",
    args: {
      network: t.arg.string({ required: true, description: 'Its name.' }),
      alignment: t.arg({ type: AlignmentInput, description: 'Null takes it away.' }),
    },
    resolve: (_, { network, alignment }, context) =>
      mutate(context, ({ db }) => changeDefault(db, network, alignment ? toAlignmentRequest(alignment) : undefined), [
        'admin',
      ]),
  }),
);
