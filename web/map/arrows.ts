import type { ResultOf } from 'gql.tada';
import { ENU, type Enu } from '../api/enu';
import { graphql } from '../api/graphql';
import { NOTICE } from '../api/notices';
import { counted } from '../ui/format';

export const FIELD = graphql(
  `fragment Field on VelocityField {
  frame
  notices { ...Noticed }
  skipped { station { code } reason }
  stations {
    station { id code }
    segments {
      eastNorthCorrelation
      velocityEnuMmPerYr { ...Components }
      formalSigmaEnuMmPerYr { ...Components }
      realisticSigmaEnuMmPerYr @include(if: $realistic) { ...Components }
    }
  }
}`,
  [ENU, NOTICE],
);

export type Field = ResultOf<typeof FIELD>;

export type Unit = 'mm/yr' | 'mm';

/** A station's latest velocity in mm/yr, or its offset at an earthquake in mm. */
export interface Arrow {
  readonly code: string;
  readonly vector: Enu;
  readonly sigma: Enu;
  /** Whether the sigma is realistic rather than formal. A station with few points has no noise model. */
  readonly isRealistic: boolean;
  /** The semi-axes of the 95% error ellipse, and the angle of the major axis in radians, from east towards north. */
  readonly ellipse: { readonly major: number; readonly minor: number; readonly angle: number };
}

/** Scales sigmas to a 95% ellipse: the square root of the 95% quantile of chi-square with two degrees of freedom. */
const CONFIDENCE = Math.sqrt(-2 * Math.log(0.05));

export function errorEllipse({ east, north }: Enu, correlation: number): Arrow['ellipse'] {
  const [mean, half, cross] = [(east ** 2 + north ** 2) / 2, (east ** 2 - north ** 2) / 2, correlation * east * north];
  const radius = Math.hypot(half, cross);
  return {
    major: CONFIDENCE * Math.sqrt(mean + radius),
    minor: CONFIDENCE * Math.sqrt(Math.max(mean - radius, 0)),
    angle: Math.atan2(cross, half) / 2,
  };
}

/** The arrow of each station's latest velocity, by station id. */
export function arrowsOf(field: Field | undefined): Map<string, Arrow> {
  return new Map(
    field?.stations.map(({ station: { id, code }, segments }) => {
      const latest = segments[segments.length - 1];
      const sigma = latest.realisticSigmaEnuMmPerYr ?? latest.formalSigmaEnuMmPerYr;
      return [
        id,
        {
          code,
          vector: latest.velocityEnuMmPerYr,
          sigma,
          isRealistic: Boolean(latest.realisticSigmaEnuMmPerYr),
          ellipse: errorEllipse(sigma, latest.eastNorthCorrelation),
        },
      ];
    }),
  );
}

/** Says in words whether the arrows' sigmas are formal, realistic or a mixture. */
export function sigmaKind(arrows: ReadonlyMap<string, Pick<Arrow, 'isRealistic'>>): string {
  const formal = [...arrows.values()].filter(({ isRealistic }) => !isRealistic).length;
  if (formal === arrows.size) return 'formal';
  return formal === 0 ? 'realistic' : `realistic, but formal at ${counted(formal, 'station')}`;
}

/** The lengths that the key can state, in the arrows' unit. */
export const ROUND_LENGTHS = [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

/** A length for the key: the quantile `share` of the arrows' horizontal lengths, rounded down to a round length. */
export function typicalLength(arrows: ReadonlyMap<string, Arrow>, share: number): number {
  const lengths = [...arrows.values()].map(({ vector }) => Math.hypot(vector.east, vector.north)).sort((a, b) => a - b);
  const length = lengths[Math.floor(share * lengths.length)] ?? 1;
  return ROUND_LENGTHS.findLast((round) => round <= length) ?? ROUND_LENGTHS[0];
}
