import { DAY, YEAR } from '../../geodesy/coordinates/epoch.js';
import { type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import type { Season } from '../../geodesy/stack/estimates.js';
import type { Relaxation } from '../../geodesy/trajectory/model.js';
import type { NoiseModel } from '../../geodesy/trajectory/noise.js';
import type { StationVelocity } from '../../jobs/3-analysis/velocities/field.js';
import { builder, describedEnum } from '../core/builder.js';
import { EnuType, MM_PER_M, toMm } from '../core/shapes.js';
import { SeasonalTerm } from './input.js';

function peakDay({ cyclesPerYear, cos, sin }: Season): Vec3 {
  return vec3(
    (axis) => (((Math.atan2(sin.enu[axis], cos.enu[axis]) / (2 * Math.PI) + 1) % 1) * YEAR) / DAY / cyclesPerYear,
  );
}

export const SeasonalMotionType = builder.objectRef<Season>('SeasonalMotion').implement({
  description:
    'One seasonal term of a station: cos × cos 2πft + sin × sin 2πft, with t in years of 365.25 days from 2000-01-01. In a stack of solutions it is relative to the datum stations, which together have no seasonal motion.',
  fields: (t) => ({
    term: t.field({
      type: SeasonalTerm,
      description: 'Which term this is. The frequency f is one cycle per year for ANNUAL, and two for SEMI_ANNUAL.',
      resolve: ({ cyclesPerYear }) => (cyclesPerYear === 1 ? 'ANNUAL' : 'SEMI_ANNUAL'),
    }),
    amplitudeEnuMm: t.field({
      type: EnuType,
      description: "The term's amplitude in east, north and up, in mm. It is half of the peak-to-peak motion.",
      resolve: ({ amplitude }) => toMm(amplitude.enu),
    }),
    formalSigmaEnuMm: t.field({
      type: EnuType,
      description: 'The formal sigma of `amplitudeEnuMm`, in mm. It comes from the adjustment alone.',
      resolve: ({ amplitude }) => toMm(amplitude.sigmaEnu),
    }),
    peakEnuDays: t.field({
      type: EnuType,
      description: "The number of days from 1 January to the term's first maximum, in each of east, north and up.",
      resolve: peakDay,
    }),
    cosEnuMm: t.field({
      type: EnuType,
      description: 'The coefficient of the cosine in east, north and up, in mm.',
      resolve: ({ cos }) => toMm(cos.enu),
    }),
    sinEnuMm: t.field({
      type: EnuType,
      description: 'The coefficient of the sine in east, north and up, in mm.',
      resolve: ({ sin }) => toMm(sin.enu),
    }),
  }),
});

interface PostSeismicCurve extends Relaxation {
  readonly enu: Vec3;
  readonly sigmaEnu: Vec3 | null;
}

export function postSeismicCurvesOf({ known, relaxations }: StationVelocity): PostSeismicCurve[] {
  return [
    ...known.map(({ axis, amplitude, ...curve }) => ({
      ...curve,
      enu: vec3((i) => (i === axis ? amplitude : 0)),
      sigmaEnu: null,
    })),
    ...relaxations.map(({ amplitude, ...curve }) => ({ ...curve, ...amplitude })),
  ];
}

const PostSeismicKind = describedEnum(
  'PostSeismicKind',
  'The shape of a post-seismic term. A is its amplitude, τ its time constant and t the time since the earthquake.',
  {
    LOG: 'A logarithmic curve, A ln(1 + t/τ).',
    EXP: 'An exponential curve, A (1 − exp(−t/τ)).',
  },
);

export const PostSeismicTermType = builder.objectRef<PostSeismicCurve>('PostSeismicTerm').implement({
  description:
    "One curve of a station's motion after an earthquake, to be added to the linear motion of its segments. A term that comes from a frame has only one non-zero component.",
  fields: (t) => ({
    earthquake: t.expose('earthquake', {
      type: 'Epoch',
      description: "The epoch of the earthquake, from which the curve's time t is counted.",
    }),
    kind: t.field({
      type: PostSeismicKind,
      description: 'Whether the curve is logarithmic or exponential.',
      resolve: ({ kind }) => (kind === 'log' ? 'LOG' : 'EXP'),
    }),
    timeConstantYears: t.exposeFloat('timeConstantYears', { description: "The curve's time constant τ, in years." }),
    amplitudeEnuMm: t.field({
      type: EnuType,
      description: "The curve's amplitude A in east, north and up, in mm.",
      resolve: ({ enu }) => toMm(enu),
    }),
    formalSigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description:
        'The formal sigma of `amplitudeEnuMm`, in mm, with the time constant taken as exact. Null for a term that comes from the frame.',
      resolve: ({ sigmaEnu }) => sigmaEnu && toMm(sigmaEnu),
    }),
    estimated: t.boolean({
      description: 'True if the term was estimated from the data, and false if it comes from the frame.',
      resolve: ({ sigmaEnu }) => sigmaEnu !== null,
    }),
  }),
});

export const NoiseModelType = builder.objectRef<readonly NoiseModel[]>('NoiseModel').implement({
  description: "White plus power-law noise, fitted to a station's residuals by restricted maximum likelihood.",
  fields: (t) => {
    const each = (description: string, value: (model: NoiseModel) => number) =>
      t.field({ type: EnuType, description, resolve: (models) => vec3((axis) => value(models[axis])) });
    return {
      spectralIndexEnu: each(
        'The spectral index κ of the power-law noise, whose power goes as f^κ, in each component. It ranges from −0.4 through −1 (flicker noise) to −2 (a random walk).',
        ({ spectralIndex }) => spectralIndex,
      ),
      whiteEnuMm: each(
        "The standard deviation of the white noise in east, north and up, in mm, for a point that has the station's typical sigma.",
        ({ white }) => white * MM_PER_M,
      ),
      powerLawEnuMm: each(
        'The amplitude of the power-law noise in east, north and up, in mm / yr^(−κ/4), as CATS and Hector give it.',
        ({ powerLaw }) => powerLaw * MM_PER_M,
      ),
    };
  },
});
