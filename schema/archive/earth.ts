import { type EarthEstimateGroup, pageEarthEstimates } from '../../db/paging/earth-pages.js';
import { type EarthFilter, earthEstimates } from '../../db/solutions/earth-estimates.js';
import {
  type EarthEstimate,
  type EarthParameter,
  GEOCENTRE_PARAMETERS,
  ROTATION_PARAMETERS,
} from '../../geodesy/coordinates/earth-estimate.js';
import { MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { requireOrdered } from '../../jobs/1-base/lookup/user-text.js';
import { builder, given, type Ref } from '../core/builder.js';
import { type Context, defineLoader } from '../core/context.js';
import { itself, solutionById } from '../core/loaders.js';
import {
  type Connection,
  connectionOf,
  PAGE_ARGS,
  type PageArgs,
  pageSize,
  readCursor,
  withCursors,
} from '../core/paging.js';
import { NetworkType, SolutionType } from '../core/refs.js';
import { SolutionSpan } from './solution.js';

/** One solution's estimates at one epoch. */
type EarthPoint = Pick<EarthEstimateGroup, 'solutionId' | 'epoch' | 'label' | 'estimates'>;
type EstimateFields = Record<string, readonly [parameter: EarthParameter, unit: number, description: string]>;

const EstimateType = builder.objectRef<Pick<EarthEstimate, 'value' | 'sigma' | 'isFixed'>>('EarthEstimate').implement({
  description: 'As published, in the unit that its field names. No alignment applies to it.',
  fields: (t) => ({
    value: t.exposeFloat('value', { description: 'The estimate.' }),
    sigma: t.exposeFloat('sigma', { nullable: true, description: 'Null where the file gives none.' }),
    isFixed: t.exposeBoolean('isFixed', { description: 'The file says that it was held to its a priori value.' }),
  }),
});

function pointType(name: string, description: string, fields: EstimateFields): Ref<EarthPoint> {
  return builder.objectRef<EarthPoint>(name).implement({
    description: `${description} What the solution does not estimate is null.`,
    fields: (t) => ({
      epoch: t.field({ type: 'Epoch', description: 'Of these estimates.', resolve: ({ epoch }) => epoch }),
      solution: t.field({
        type: SolutionType,
        description: 'The solution that has them.',
        resolve: ({ solutionId }, _, context) => solutionById(context, solutionId),
      }),
      label: t.string({
        nullable: true,
        description: "A centre's code, where a file gives that centre's estimate beside its own. Else null.",
        resolve: ({ label }) => label || null,
      }),
      ...Object.fromEntries(
        Object.entries(fields).map(([field, [parameter, unit, text]]) => [
          field,
          t.field({
            type: EstimateType,
            nullable: true,
            description: text,
            resolve: ({ estimates }) => {
              const found = estimates.find((estimate) => estimate.parameter === parameter);
              return found && { ...found, value: found.value / unit, sigma: found.sigma && found.sigma / unit };
            },
          }),
        ]),
      ),
    }),
  });
}

const RotationType = pointType('EarthRotationPoint', 'Polar motion and spin.', {
  xPoleMas: ['XPO', MILLIARCSECOND, 'XPO.'],
  yPoleMas: ['YPO', MILLIARCSECOND, 'YPO.'],
  xPoleRateMasPerDay: ['XPOR', MILLIARCSECOND / 86400, 'XPOR.'],
  yPoleRateMasPerDay: ['YPOR', MILLIARCSECOND / 86400, 'YPOR.'],
  utMs: ['UT', 1e-3, 'UT. SINEX means UT1 - UTC, and some old files give UT1 - TAI.'],
  lengthOfDayMs: ['LOD', 1e-3, 'LOD: the excess over 86,400 s.'],
});

const GeocentreType = pointType('GeocentrePoint', "The Earth's centre of mass in the solution's frame.", {
  xMm: ['XGC', 1e-3, 'XGC.'],
  yMm: ['YGC', 1e-3, 'YGC.'],
  zMm: ['ZGC', 1e-3, 'ZGC.'],
});

const ARGS = builder.args((t) => ({
  from: t.field({ type: 'Epoch', description: 'The earliest epoch, included.' }),
  to: t.field({ type: 'Epoch', description: 'The latest epoch, included.' }),
  span: t.field({
    type: SolutionSpan,
    description: 'Only solutions of this span. By default all, so a week and its days each give a point.',
  }),
}));

async function pointsOf({ workspace }: Context, filter: EarthFilter): Promise<EarthPoint[]> {
  requireOrdered(filter.from, filter.to);
  const estimates = await earthEstimates(workspace.db, filter);
  const groups = groupBy(estimates, ({ solutionId, epoch, label }) => `${solutionId} ${epoch} ${label}`);
  return [...groups.values()].map((own) => ({ ...own[0], estimates: own }));
}

const pointsPageOf = defineLoader<number, Connection<EarthPoint>, Omit<EarthFilter, 'networkId'> & PageArgs>(
  async ({ db }, networkIds, { first, after, ...filter }) => {
    requireOrdered(filter.from, filter.to);
    const key = readCursor('EarthPoint', after, /^(-?\d{1,13}) (-?\d{1,13}) (\w+) ([^\0]*)$/);
    const cursor = key && { epoch: Number(key[1]), solutionEpoch: Number(key[2]), solutionKey: key[3], label: key[4] };
    const pages = await pageEarthEstimates(db, networkIds, filter, pageSize(first), cursor);
    return pages.map((page) =>
      withCursors('EarthPoint', page, (one) => `${one.epoch} ${one.solutionEpoch} ${one.solutionKey} ${one.label}`),
    );
  },
  itself,
);

builder.objectFields(NetworkType, (t) => ({
  earthRotation: t.field({
    type: [RotationType],
    description: 'What its current solutions estimate of it, oldest first.',
    args: ARGS,
    resolve: ({ id }, args, context) =>
      pointsOf(context, { ...given(args), networkId: id, parameters: ROTATION_PARAMETERS }),
  }),
  geocentre: t.field({
    type: [GeocentreType],
    description: 'What its current solutions estimate of it, oldest first.',
    args: ARGS,
    resolve: ({ id }, args, context) =>
      pointsOf(context, { ...given(args), networkId: id, parameters: GEOCENTRE_PARAMETERS }),
  }),
  earthRotationPage: t.field({
    type: connectionOf(RotationType),
    description: 'One page of `earthRotation`, in the same order.',
    args: { ...ARGS, ...PAGE_ARGS },
    resolve: ({ id }, args, context) => pointsPageOf(context, id, { ...given(args), parameters: ROTATION_PARAMETERS }),
  }),
  geocentrePage: t.field({
    type: connectionOf(GeocentreType),
    description: 'One page of `geocentre`, in the same order.',
    args: { ...ARGS, ...PAGE_ARGS },
    resolve: ({ id }, args, context) => pointsPageOf(context, id, { ...given(args), parameters: GEOCENTRE_PARAMETERS }),
  }),
}));
