// Collects every source's prediction of each station, gives it realistic sigmas, and checks it against the archive's
// solutions.

import type { Frame } from '../../../db/frames/frames.js';
import { memberships, type Network } from '../../../db/networks/networks.js';
import { isVelocityUseful } from '../../../geodesy/prediction/steady-error.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { defaultsOf } from '../align/default-alignment.js';
import { type AssessedPrediction, assess } from './assess.js';
import { chooseBest } from './choose-source.js';
import { fromFrame } from './from-frames.js';
import { fromSolution } from './from-solutions.js';
import { type NearbyPosition, nearbyPositions } from './nearby-positions.js';
import { type Prediction, type PredictionQuery, recordIdsOfStations } from './prediction.js';
import { roughCheckPositions } from './rough-check.js';
import {
  type CheckPosition,
  checkAgainstSolutions,
  checkPositionOf,
  isRelevant,
  withPredictionCheck,
} from './solution-check.js';

/**
 * For each station, its nearby positions in every network. A network that is not allowed as a source is still read, to
 * check the sources that are.
 */
async function nearbyInAll(
  workspace: Workspace,
  frames: readonly Frame[],
  networks: readonly Network[],
  query: PredictionQuery,
): Promise<NearbyPosition[][][]> {
  const { db } = workspace;
  const [defaults, members] = await Promise.all([defaultsOf(db), memberships(db, recordIdsOfStations(query.stations))]);
  const networkIds = new Set(members.map(({ networkId }) => networkId));
  const found: NearbyPosition[][][] = [];
  for (const network of networks.filter(({ id }) => networkIds.has(id)))
    found.push(await nearbyPositions(workspace, network, defaults.get(network.id), frames, query));
  return query.stations.map((_, i) => found.map((ofNetwork) => ofNetwork[i]).filter(({ length }) => length > 0));
}

/** For each station, a prediction from each allowed source that has the station. */
export async function predictionsOf(
  workspace: Workspace,
  frames: readonly Frame[],
  networks: readonly Network[],
  query: PredictionQuery,
): Promise<AssessedPrediction[][]> {
  const { db } = workspace;
  const { stations, events, epoch } = query;
  const nearby = await nearbyInAll(workspace, frames, networks, query);
  const checkPositions = nearby.map((nearbyOfStation) =>
    nearbyOfStation.flat().flatMap((one) => checkPositionOf(one) ?? []),
  );
  const checked = (prediction: Prediction, i: number, rough: readonly CheckPosition[] = []): AssessedPrediction => {
    const { code } = stations[i];
    const check = checkAgainstSolutions(prediction, [...checkPositions[i], ...rough], events[i], epoch);
    const assessed = assess(prediction, code, events[i], epoch, check?.confirms ? check.nearest.dataEpoch : undefined);
    return check ? withPredictionCheck(assessed, code, check) : assessed;
  };

  const ofFrames = await Promise.all(
    frames.map(async (frame) => {
      const predictions = await fromFrame(db, frame, query);
      // The rough check is made only if no relevant position is in the requested frame.
      const inUnknownFrame = predictions.map((prediction, i) =>
        !prediction || checkPositions[i].some(({ dataEpoch }) => isRelevant(dataEpoch, prediction, events[i], epoch))
          ? []
          : nearby[i].flat().filter((one) => !checkPositionOf(one)),
      );
      const rough = await roughCheckPositions(db, frame, predictions, inUnknownFrame, query);
      return predictions.map((prediction, i) => prediction && checked(prediction, i, rough[i]));
    }),
  );
  return stations.map(({ code }, i) => {
    const fitted = ofFrames.flatMap((predictions) => predictions[i] ?? []);
    const motion = chooseBest(
      fitted.filter(({ motion }) => motion && isVelocityUseful(motion.fit)),
      code,
    )?.motion;
    const single = nearby[i]
      .flatMap(
        (nearbyOfStation) =>
          nearbyOfStation.find(({ network, inFrame }) => inFrame && query.allows(network.name)) ?? [],
      )
      .flatMap((one) => fromSolution(one, code, motion, epoch) ?? []);
    return [...fitted, ...single.map((one) => checked(one, i))];
  });
}
