import type { ResultOf } from 'gql.tada';
import { ENU } from '../api/enu';
import { graphql } from '../api/graphql';
import { NOTICE } from '../api/notices';

export const STATION = graphql(`query Station($ref: String!, $table: String!) {
  station(ref: $ref) {
    id code domes description
    location { latitudeDeg longitudeDeg heightM }
    networks { name solutionCount }
    equipmentChanges { epoch description }
    jumps(table: $table, status: [ACCEPTED, PROPOSED]) { id version epoch kind cause status note earthquakeId evidence { summary } }
    outlierPeriods(table: $table, status: [ACCEPTED, PROPOSED]) {
      id version from to status note network { name } evidence { summary }
    }
  }
}`);

export const SERIES = graphql(
  `query Series($ref: String!, $network: String!, $alignment: AlignmentInput, $inFrame: String, $table: String!) {
  station(ref: $ref) {
    series(network: $network, alignment: $alignment, inFrame: $inFrame, table: $table) {
      frame
      origin { x y z }
      columns { epoch eastMm northMm upMm sigmaEastMm sigmaNorthMm sigmaUpMm outlier }
      notices { ...Noticed }
      skipped { reason }
    }
  }
}`,
  [NOTICE],
);

/** The model is a separate query from the positions, so that the positions are still shown if the fit fails. */
export const MODEL = graphql(
  `query Model($ref: String!, $network: String!, $alignment: AlignmentInput, $inFrame: String, $table: String!, $model: TrajectoryInput!) {
  station(ref: $ref) {
    series(network: $network, alignment: $alignment, inFrame: $inFrame, table: $table) {
      trajectory(input: $model) {
        referenceEpoch
        notices { ...Noticed }
        rejected { epoch }
        fit {
          pointCount
          wrmsEnuMm { ...Components }
          segments {
            from to xyz { x y z }
            velocityEnuMmPerYr { ...Components }
            formalSigmaEnuMmPerYr { ...Components }
          }
          jumps { epoch kind }
          seasonal { term cosEnuMm { ...Components } sinEnuMm { ...Components } }
          postSeismic { earthquake kind estimated timeConstantYears amplitudeEnuMm { ...Components } }
        }
      }
    }
  }
}`,
  [ENU, NOTICE],
);

export const REALISTIC_SIGMAS = graphql(
  `query RealisticSigmas($ref: String!, $network: String!, $alignment: AlignmentInput, $inFrame: String, $table: String!, $model: TrajectoryInput!) {
  station(ref: $ref) {
    series(network: $network, alignment: $alignment, inFrame: $inFrame, table: $table) {
      trajectory(input: $model) { fit { segments { realisticSigmaEnuMmPerYr { ...Components } } } }
    }
  }
}`,
  [ENU],
);

export type Station = NonNullable<ResultOf<typeof STATION>['station']>;
export type PlottedHistory = NonNullable<ResultOf<typeof SERIES>['station']>['series'];
export type FittedTrajectory = NonNullable<ResultOf<typeof MODEL>['station']>['series']['trajectory'];
