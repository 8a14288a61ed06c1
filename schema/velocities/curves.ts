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
    'cos × cos 2πft + sin × sin 2πft, with t in years of 365.25 days from 2000-01-01. In a stack of solutions it is relative to the datum stations, which together have none.',
  fields: (t) => ({
    term: t.field({
      type: SeasonalTerm,
      description: 'Gives f.',
      resolve: ({ cyclesPerYear }) => (cyclesPerYear === 1 ? 'ANNUAL' : 'SEMI_ANNUAL'),
    }),
    amplitudeEnuMm: t.field({
      type: EnuType,
      description: 'Half of peak to peak.',
      resolve: ({ amplitude }) => toMm(amplitude.enu),
    }),
    formalSigmaEnuMm: t.field({
      type: EnuType,
      description: 'Of the amplitude, from the adjustment alone.',
      resolve: ({ amplitude }) => toMm(amplitude.sigmaEnu),
    }),
    peakEnuDays: t.field({ type: EnuType, description: 'From 1 January to the first maximum.', resolve: peakDay }),
    cosEnuMm: t.field({ type: EnuType, description: "The cosine's factor.", resolve: ({ cos }) => toMm(cos.enu) }),
    sinEnuMm: t.field({ type: EnuType, description: "The sine's factor.", resolve: ({ sin }) => toMm(sin.enu) }),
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

const PostSeismicKind = describedEnum('PostSeismicKind', 'The shape of a post-seismic term.', {
  LOG: 'A ln(1 + t/τ)',
  EXP: 'A (1 − exp(−t/τ))',
});

export const PostSeismicTermType = builder.objectRef<PostSeismicCurve>('PostSeismicTerm').implement({
  description: "Motion after an earthquake, to be added to the segments. A frame's terms have one component each.",
  fields: (t) => ({
    earthquake: t.expose('earthquake', { type: 'Epoch', description: 'Where t starts.' }),
    kind: t.field({
      type: PostSeismicKind,
      description: 'Its shape.',
      resolve: ({ kind }) => (kind === 'log' ? 'LOG' : 'EXP'),
    }),
    timeConstantYears: t.exposeFloat('timeConstantYears', { description: 'τ' }),
    amplitudeEnuMm: t.field({ type: EnuType, description: 'A', resolve: ({ enu }) => toMm(enu) }),
    formalSigmaEnuMm: t.field({
      type: EnuType,
      nullable: true,
      description: "Of the amplitude, with τ as exact. Null for a frame's term.",
      resolve: ({ sigmaEnu }) => sigmaEnu && toMm(sigmaEnu),
    }),
    estimated: t.boolean({ description: "False for a frame's term.", resolve: ({ sigmaEnu }) => sigmaEnu !== null }),
  }),
});

export const NoiseModelType = builder.objectRef<readonly NoiseModel[]>('NoiseModel').implement({
  description: "White plus power-law noise, fitted to a station's residuals by restricted maximum likelihood.",
  fields: (t) => {
    const each = (description: string, value: (model: NoiseModel) => number) =>
      t.field({ type: EnuType, description, resolve: (models) => vec3((axis) => value(models[axis])) });
    return {
      spectralIndexEnu: each(
        'κ in f^κ, from −0.4 through −1 (flicker noise) to −2 (a random walk).',
        ({ spectralIndex }) => spectralIndex,
      ),
      whiteEnuMm: each('At a point of typical sigma.', ({ white }) => white * MM_PER_M),
      powerLawEnuMm: each('In mm / yr^(−κ/4), as CATS and Hector give it.', ({ powerLaw }) => powerLaw * MM_PER_M),
    };
  },
});
