// Every source's coordinates of stations, with their errors, checked against the archive's solutions.
import type { Frame } from '../../../db/frames/frames.js';
import { memberships, type Network } from '../../../db/networks/networks.js';
import { isVelocityUseful } from '../../../geodesy/prediction/steady-error.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { defaultsOf } from '../align/default-alignment.js';
import { type Assessed, assess } from './assess.js';
import { type Candidate, recordsOf, type Wanted } from './candidate.js';
import { choose } from './choice.js';
import { fromFrame } from './from-frames.js';
import { fromSolution } from './from-solutions.js';
import { type NearbyPosition, nearbyPositions } from './nearby-positions.js';
import { roughWitnesses } from './rough-witnesses.js';
import { bearsOn, verdictOn, type Witness, witnessed, witnessOf } from './witnesses.js';

/** For each station, its nearby positions in every network. One that may not serve is still a witness. */
async function nearbyInAll(
  workspace: Workspace,
  frames: readonly Frame[],
  networks: readonly Network[],
  wanted: Wanted,
): Promise<NearbyPosition[][][]> {
  const { db } = workspace;
  const [defaults, members] = await Promise.all([defaultsOf(db), memberships(db, recordsOf(wanted.stations))]);
  const holding = new Set(members.map(({ networkId }) => networkId));
  const found: NearbyPosition[][][] = [];
  for (const network of networks.filter(({ id }) => holding.has(id)))
    found.push(await nearbyPositions(workspace, network, defaults.get(network.id), frames, wanted));
  return wanted.stations.map((_, i) => found.map((ofNetwork) => ofNetwork[i]).filter(({ length }) => length > 0));
}

/** For each station, a candidate from each source that may serve and holds it. */
export async function candidatesOf(
  workspace: Workspace,
  frames: readonly Frame[],
  networks: readonly Network[],
  wanted: Wanted,
): Promise<Assessed[][]> {
  const { db } = workspace;
  const { stations, events, epoch } = wanted;
  const nearby = await nearbyInAll(workspace, frames, networks, wanted);
  const witnesses = nearby.map((own) => own.flat().flatMap((one) => witnessOf(one) ?? []));
  const checked = (candidate: Candidate, i: number, rough: readonly Witness[] = []): Assessed => {
    const { code } = stations[i];
    const verdict = verdictOn(candidate, [...witnesses[i], ...rough], events[i], epoch);
    const assessed = assess(
      candidate,
      code,
      events[i],
      epoch,
      verdict?.confirms ? verdict.nearest.dataEpoch : undefined,
    );
    return verdict ? witnessed(assessed, code, verdict) : assessed;
  };

  const ofFrames = await Promise.all(
    frames.map(async (frame) => {
      const offers = await fromFrame(db, frame, wanted);
      // A rough witness is heard only where there is no better one.
      const unplaced = offers.map((offer, i) =>
        !offer || witnesses[i].some(({ dataEpoch }) => bearsOn(dataEpoch, offer, events[i], epoch))
          ? []
          : nearby[i].flat().filter((one) => !witnessOf(one)),
      );
      const rough = await roughWitnesses(db, frame, offers, unplaced, wanted);
      return offers.map((offer, i) => offer && checked(offer, i, rough[i]));
    }),
  );
  return stations.map(({ code }, i) => {
    const fitted = ofFrames.flatMap((offers) => offers[i] ?? []);
    const motion = choose(
      fitted.filter(({ motion }) => motion && isVelocityUseful(motion.fit)),
      code,
    )?.motion;
    const single = nearby[i]
      .flatMap((own) => own.find(({ network, placed }) => placed && wanted.allows(network.name)) ?? [])
      .flatMap((one) => fromSolution(one, code, motion, epoch) ?? []);
    return [...fitted, ...single.map((one) => checked(one, i))];
  });
}
