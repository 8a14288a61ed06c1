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

/** A station's latest velocity, in mm/yr. */
export interface Arrow {
  readonly code: string;
  readonly velocity: Enu;
  readonly sigma: Enu;
  /** Otherwise the sigma is formal. A station with few points has no noise model. */
  readonly isRealistic: boolean;
  /** The half axes at 95%, and the major one's angle from east towards north. */
  readonly ellipse: { readonly major: number; readonly minor: number; readonly angle: number };
}

/** The root of chi-square with two degrees of freedom, at 95%. */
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

/** By station id. */
export function arrowsOf(field: Field | undefined): Map<string, Arrow> {
  return new Map(
    field?.stations.map(({ station: { id, code }, segments }) => {
      const latest = segments[segments.length - 1];
      const sigma = latest.realisticSigmaEnuMmPerYr ?? latest.formalSigmaEnuMmPerYr;
      return [
        id,
        {
          code,
          velocity: latest.velocityEnuMmPerYr,
          sigma,
          isRealistic: Boolean(latest.realisticSigmaEnuMmPerYr),
          ellipse: errorEllipse(sigma, latest.eastNorthCorrelation),
        },
      ];
    }),
  );
}

/** Which kind of sigmas the arrows have, in words. */
export function sigmaKind(arrows: ReadonlyMap<string, Pick<Arrow, 'isRealistic'>>): string {
  const formal = [...arrows.values()].filter(({ isRealistic }) => !isRealistic).length;
  if (formal === arrows.size) return 'formal';
  return formal === 0 ? 'realistic' : `realistic, but formal at ${counted(formal, 'station')}`;
}

/** A round speed, in mm/yr, that nine arrows in ten do not pass by much. */
export function typicalSpeed(arrows: ReadonlyMap<string, Arrow>): number {
  const speeds = [...arrows.values()]
    .map(({ velocity }) => Math.hypot(velocity.east, velocity.north))
    .sort((a, b) => a - b);
  const speed = speeds[Math.floor(0.9 * speeds.length)] ?? 1;
  return [200, 100, 50, 20, 10, 5, 2, 1, 0.5].find((round) => round <= speed) ?? 0.2;
}
