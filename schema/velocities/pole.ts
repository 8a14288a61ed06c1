import { DEGREE, MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import { describePole, relativeVelocity } from '../../geodesy/coordinates/euler-pole.js';
import { scale, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { askedStations } from '../../jobs/3-analysis/velocities/field.js';
import { type FittedPole, fitPole, mainSegment } from '../../jobs/3-analysis/velocities/pole.js';
import type { VelocityResult } from '../../jobs/3-analysis/velocities/result.js';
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
  /** One for each position segment, in metres per year. */
  readonly velocities: readonly Vec3[];
  /** The index of the segment whose velocity rests on the most data. */
  readonly main: number;
  readonly inFit: boolean;
  readonly rejected: boolean;
}

type DescribedPole = FittedPole & ReturnType<typeof describePole> & { readonly result: VelocityResult };

const DEG_PER_MYR = DEGREE / 1e6;

const RelativeVelocityType = builder.objectRef<StationRelativeVelocity>('RelativeVelocity').implement({
  description:
    "A station's velocity minus the velocity that an Euler pole predicts for it. The up component is unchanged.",
  fields: (t) => ({
    station: t.field({
      type: StationType,
      description: 'The station that has this velocity.',
      resolve: ({ recordId }, _, context) => stationOfRecord(context, recordId),
    }),
    velocityEnuMmPerYr: t.field({
      type: EnuType,
      description:
        'The velocity relative to the pole, in east, north and up, in mm per year. If the station has several velocities, this is the one with the most data.',
      resolve: ({ velocities, main }) => toMm(velocities[main]),
    }),
    segmentVelocitiesEnuMmPerYr: t.field({
      type: [EnuType],
      description:
        "The velocity of each of the station's position segments relative to the pole, oldest first, in mm per year.",
      resolve: ({ velocities }) => velocities.map(toMm),
    }),
    inFit: t.exposeBoolean('inFit', { description: 'True if the station was used to fit the pole.' }),
    rejected: t.exposeBoolean('rejected', {
      description: 'True if the station was among those to fit, but was left out because it misfits.',
    }),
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
  description:
    'An Euler pole: a rigid rotation, v = ω × x, fitted to horizontal velocities. Its sigmas are scaled up by the misfit.',
  fields: (t) => {
    const inUnit = (description: string, unit: number, value: (pole: DescribedPole) => number) =>
      t.float({ description, resolve: (pole) => value(pole) / unit });
    return {
      latitudeDeg: inUnit(
        'The geocentric latitude of the pole about which the motion is anticlockwise, in degrees north.',
        DEGREE,
        ({ place }) => place[1],
      ),
      longitudeDeg: inUnit(
        'The longitude of the pole, in degrees east from -180 to 180.',
        DEGREE,
        ({ place }) => place[0],
      ),
      rateDegPerMyr: inUnit(
        'The rate of rotation, in degrees per million years. It is never negative.',
        DEG_PER_MYR,
        ({ place }) => place[2],
      ),
      latitudeSigmaDeg: inUnit(
        "The standard deviation of the pole's latitude, in degrees.",
        DEGREE,
        ({ sigmas }) => sigmas[1],
      ),
      longitudeSigmaDeg: inUnit(
        "The standard deviation of the pole's longitude, in degrees.",
        DEGREE,
        ({ sigmas }) => sigmas[0],
      ),
      rateSigmaDegPerMyr: inUnit(
        'The standard deviation of the rate of rotation, in degrees per million years.',
        DEG_PER_MYR,
        ({ sigmas }) => sigmas[2],
      ),
      rotationMasPerYr: t.field({
        type: XyzType,
        description: 'The rotation vector ω in X, Y and Z, in milliarcseconds per year.',
        resolve: ({ rotation }) => scale(rotation, 1 / MILLIARCSECOND),
      }),
      rotationSigmaMasPerYr: t.field({
        type: XyzType,
        description: 'The standard deviations of the rotation vector ω in X, Y and Z, in milliarcseconds per year.',
        resolve: ({ covariance }) => vec3((axis) => Math.sqrt(covariance[4 * axis]) / MILLIARCSECOND),
      }),
      rotationCovarianceMas2PerYr2: t.floatList({
        description:
          'The 3x3 covariance matrix of the rotation vector ω, as nine numbers row by row, in milliarcseconds² per year².',
        resolve: ({ covariance }) => covariance.map((value) => value / MILLIARCSECOND ** 2),
      }),
      reducedChiSquare: t.exposeFloat('reducedChiSquare', {
        description:
          "The fit's chi-square divided by its degrees of freedom. It is near 1 if the plate is rigid and the sigmas are realistic.",
      }),
      wrmsEastMmPerYr: inUnit(
        'The weighted RMS of the east velocity residuals of the stations in the fit, in mm per year.',
        1 / MM_PER_M,
        ({ wrms }) => wrms[0],
      ),
      wrmsNorthMmPerYr: inUnit(
        'The weighted RMS of the north velocity residuals of the stations in the fit, in mm per year.',
        1 / MM_PER_M,
        ({ wrms }) => wrms[1],
      ),
      stations: t.field({
        type: [RelativeVelocityType],
        description:
          "The velocity of every station in the cumulative solution's `stations` relative to the pole, whether or not it was in the fit.",
        resolve: relativeVelocities,
      }),
      export: t.field({
        type: RelativeExportType,
        description: 'The velocities relative to the pole, as files.',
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
    description:
      'An Euler pole, fitted to the horizontal velocities. They are weighted by their realistic sigmas if the input had `realisticSigmas`, and otherwise by their formal sigmas.',
    args: {
      stations: t.arg.stringList({
        description:
          "The stations on the plate, at least two, each by its code, nine-character name, DOMES number or id. By default, all of the cumulative solution's `stations`.",
      }),
      rejectOutliers: t.arg.boolean({
        defaultValue: true,
        description: 'If true, stations that misfit the pole are dropped from the fit, one at a time.',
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
