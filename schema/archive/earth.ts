import { type EarthFilter, earthEstimates } from '../../db/solutions/earth-estimates.js';
import { type EarthEstimateGroup, pageEarthEstimates } from '../../db/solutions/earth-pages.js';
import {
  type EarthEstimate,
  type EarthParameter,
  GEOCENTRE_PARAMETERS,
  ROTATION_PARAMETERS,
} from '../../geodesy/coordinates/earth-estimate.js';
import { MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { requireOrdered } from '../../jobs/1-base/lookup/user-input.js';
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
  description:
    'One Earth rotation or geocentre parameter, as its solution published it. No alignment is applied. The name of the field that returns it gives the unit.',
  fields: (t) => ({
    value: t.exposeFloat('value', {
      description: 'The estimated value, in the unit of the field that returns this estimate.',
    }),
    sigma: t.exposeFloat('sigma', {
      nullable: true,
      description: 'The standard deviation of `value`, in the same unit. Null if the file gives none.',
    }),
    isFixed: t.exposeBoolean('isFixed', {
      description: 'True if the file says that the parameter was held fixed at its a priori value.',
    }),
  }),
});

function pointType(name: string, description: string, fields: EstimateFields): Ref<EarthPoint> {
  return builder.objectRef<EarthPoint>(name).implement({
    description: `${description} A parameter that the solution does not estimate is null.`,
    fields: (t) => ({
      epoch: t.field({
        type: 'Epoch',
        description: 'The epoch at which these estimates hold.',
        resolve: ({ epoch }) => epoch,
      }),
      solution: t.field({
        type: SolutionType,
        description: 'The solution whose file has these estimates.',
        resolve: ({ solutionId }, _, context) => solutionById(context, solutionId),
      }),
      label: t.string({
        nullable: true,
        description:
          "The code of the analysis centre whose estimates these are, where a file lists them beside its own. Null for the file's own estimates.",
        resolve: ({ label }) => label || null,
      }),
      ...Object.fromEntries(
        Object.entries(fields).map(([field, [parameter, unit, text]]) => [
          field,
          t.field({
            type: EstimateType,
            nullable: true,
            description: `${text} Null if the solution does not estimate it.`,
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

const RotationType = pointType(
  'EarthRotationPoint',
  "One solution's estimates of polar motion, UT1 and length of day at one epoch.",
  {
    xPoleMas: ['XPO', MILLIARCSECOND, 'The X coordinate of the pole, in milliarcseconds (XPO in SINEX).'],
    yPoleMas: ['YPO', MILLIARCSECOND, 'The Y coordinate of the pole, in milliarcseconds (YPO in SINEX).'],
    xPoleRateMasPerDay: [
      'XPOR',
      MILLIARCSECOND / 86400,
      "The rate of the pole's X coordinate, in milliarcseconds per day (XPOR in SINEX).",
    ],
    yPoleRateMasPerDay: [
      'YPOR',
      MILLIARCSECOND / 86400,
      "The rate of the pole's Y coordinate, in milliarcseconds per day (YPOR in SINEX).",
    ],
    utMs: ['UT', 1e-3, 'UT1 - UTC, in milliseconds (UT in SINEX). Some old files give UT1 - TAI instead.'],
    lengthOfDayMs: ['LOD', 1e-3, 'The excess of the length of day over 86,400 s, in milliseconds (LOD in SINEX).'],
  },
);

const GeocentreType = pointType(
  'GeocentrePoint',
  "One solution's estimate of the geocentre: the Earth's centre of mass in that solution's frame.",
  {
    xMm: ['XGC', 1e-3, 'The X coordinate of the geocentre, in mm (XGC in SINEX).'],
    yMm: ['YGC', 1e-3, 'The Y coordinate of the geocentre, in mm (YGC in SINEX).'],
    zMm: ['ZGC', 1e-3, 'The Z coordinate of the geocentre, in mm (ZGC in SINEX).'],
  },
);

const ARGS = builder.args((t) => ({
  from: t.field({
    type: 'Epoch',
    description: 'Only estimates at this epoch or later. By default, there is no limit.',
  }),
  to: t.field({
    type: 'Epoch',
    description: 'Only estimates at this epoch or earlier. By default, there is no limit.',
  }),
  span: t.field({
    type: SolutionSpan,
    description:
      'Only estimates from solutions of this span. By default, all spans count, so a weekly solution and its daily solutions each give a point.',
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
    description: "The polar motion, UT1 and length of day that the network's current solutions estimate, oldest first.",
    args: ARGS,
    resolve: ({ id }, args, context) =>
      pointsOf(context, { ...given(args), networkId: id, parameters: ROTATION_PARAMETERS }),
  }),
  geocentre: t.field({
    type: [GeocentreType],
    description: "The geocentre offsets that the network's current solutions estimate, oldest first.",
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
