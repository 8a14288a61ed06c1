import { DEGREE, MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import { describePole, relativeVelocity } from '../../geodesy/coordinates/euler-pole.js';
import { scale, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { askedStations } from '../../jobs/3-analysis/velocities/field.js';
import { type FittedPole, fitPole, mainSegment } from '../../jobs/3-analysis/velocities/pole.js';
import type { Result } from '../../jobs/3-analysis/velocities/result.js';
import { builder } from '../core/builder.js';
import { stationOfRecord } from '../core/loaders.js';
import { addPagedField, type SortKey } from '../core/paged-list.js';
import { StationType } from '../core/refs.js';
import { EnuType, MM_PER_M, toMm, XyzType } from '../core/shapes.js';
import { RelativeExportType } from './export.js';
import { stationSortKey, VelocityFieldType } from './refs.js';

interface StationRelativeVelocity {
  readonly recordId: number;
  readonly sortKey: SortKey;
  /** For each segment. */
  readonly velocities: readonly Vec3[];
  readonly main: number;
  readonly inFit: boolean;
  readonly rejected: boolean;
}

type DescribedPole = FittedPole & ReturnType<typeof describePole> & { readonly result: Result };

const DEG_PER_MYR = DEGREE / 1e6;

const RelativeVelocityType = builder.objectRef<StationRelativeVelocity>('RelativeVelocity').implement({
  description: "A station's velocity less the pole's. Up is as it was.",
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description: 'Of several velocities, the one with the most data.',
      resolve: ({ velocities, main }) => toMm(velocities[main]),
    }),
    segmentVelocitiesEnuMmPerYr: t.field({
      type: [EnuType],
      description: 'One for each of its segments.',
      resolve: ({ velocities }) => velocities.map(toMm),
    }),
    inFit: t.exposeBoolean('inFit', { description: 'It has a say in the pole.' }),
    rejected: t.exposeBoolean('rejected', { description: 'It was offered, and misfits.' }),
  }),
});

function relativeVelocities({ result, rotation, used, rejected }: DescribedPole): StationRelativeVelocity[] {
  return askedStations(result.field).map((station, place) => ({
    recordId: station.recordId,
    sortKey: stationSortKey(station),
    velocities: station.segments.map(({ xyz, velocityEnu }) => relativeVelocity(rotation, xyz, velocityEnu)),
    main: mainSegment(station),
    inFit: used.includes(place),
    rejected: rejected.includes(place),
  }));
}

const EulerPoleType = builder.objectRef<DescribedPole>('EulerPole').implement({
  description: 'A rigid rotation, v = ω × x, fitted to horizontal velocities. Its sigmas are scaled up by the misfit.',
  fields: (t) => {
    const inUnit = (description: string, unit: number, value: (pole: DescribedPole) => number) =>
      t.float({ description, resolve: (pole) => value(pole) / unit });
    return {
      latitudeDeg: inUnit(
        'Geocentric, of the pole about which the motion is anticlockwise.',
        DEGREE,
        ({ place }) => place[1],
      ),
      longitudeDeg: inUnit('From -180 to 180.', DEGREE, ({ place }) => place[0]),
      rateDegPerMyr: inUnit('Never negative.', DEG_PER_MYR, ({ place }) => place[2]),
      latitudeSigmaDeg: inUnit('Of the latitude.', DEGREE, ({ sigmas }) => sigmas[1]),
      longitudeSigmaDeg: inUnit('Of the longitude.', DEGREE, ({ sigmas }) => sigmas[0]),
      rateSigmaDegPerMyr: inUnit('Of the rate.', DEG_PER_MYR, ({ sigmas }) => sigmas[2]),
      rotationMasPerYr: t.field({
        type: XyzType,
        description: 'ω',
        resolve: ({ rotation }) => scale(rotation, 1 / MILLIARCSECOND),
      }),
      rotationSigmaMasPerYr: t.field({
        type: XyzType,
        description: 'Of ω.',
        resolve: ({ covariance }) => vec3((axis) => Math.sqrt(covariance[4 * axis]) / MILLIARCSECOND),
      }),
      rotationCovarianceMas2PerYr2: t.floatList({
        description: 'Of ω: nine numbers, row by row.',
        resolve: ({ covariance }) => covariance.map((value) => value / MILLIARCSECOND ** 2),
      }),
      reducedChiSquare: t.exposeFloat('reducedChiSquare', {
        description: 'Near 1 for a rigid plate and realistic sigmas.',
      }),
      wrmsEastMmPerYr: inUnit('Over the stations in the fit.', 1 / MM_PER_M, ({ wrms }) => wrms[0]),
      wrmsNorthMmPerYr: inUnit('Over the stations in the fit.', 1 / MM_PER_M, ({ wrms }) => wrms[1]),
      stations: t.field({
        type: [RelativeVelocityType],
        description: 'Every station of the solution, relative to the pole.',
        resolve: relativeVelocities,
      }),
      export: t.field({
        type: RelativeExportType,
        description: 'The same, as files.',
        resolve: ({ result, rotation }) => ({ result, rotation }),
      }),
    };
  },
});

addPagedField(EulerPoleType, 'stationsPage', {
  node: RelativeVelocityType,
  description: 'One page of `stations`, ordered by code.',
  itemsOf: relativeVelocities,
  keyOf: ({ sortKey }) => sortKey,
});

builder.objectField(VelocityFieldType, 'eulerPole', (t) =>
  t.field({
    type: EulerPoleType,
    description: 'Weighted by the realistic sigmas if the input had `realisticSigmas`, and else by the formal ones.',
    args: {
      stations: t.arg.stringList({ description: 'Those on the plate: at least two. By default, all of `stations`.' }),
      rejectOutliers: t.arg.boolean({
        defaultValue: true,
        description: 'Take misfitting stations out of the fit, one at a time.',
      }),
    },
    resolve: async (result, { stations, rejectOutliers }, { workspace }) => {
      const pole = await fitPole(workspace.db, result.field, {
        stations: stations ?? undefined,
        rejectOutliers: rejectOutliers ?? true,
      });
      return { ...pole, ...describePole(pole), result };
    },
  }),
);
