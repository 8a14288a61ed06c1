import { type Epoch, SECOND } from '../epoch.js';
import { DensifyError } from '../error.js';
import type { Trajectory } from '../frame.js';
import type { Jump } from '../jump.js';
import { extent } from '../statistics.js';
import { misfittingTies, requireDatum, type Tie, tieToFrame } from './datum.js';
import { type Layout, layOut, type Observation, type Stretch } from './layout.js';
import { findOutliers } from './outliers.js';
import { type Motion, RoughFit } from './rough-fit.js';

export interface StackInput {
  readonly observations: readonly Observation[];
  readonly jumps: ReadonlyMap<string, readonly Jump[]>;
  /** The datum stations, as the frame has them. */
  readonly datum: ReadonlyMap<string, Trajectory>;
  /** By default, the middle of the data. */
  readonly referenceEpoch?: Epoch;
  /** Of observations, and of datum stations. */
  readonly rejectOutliers: boolean;
}

/** All that the stack decides before it reads a covariance matrix. */
export interface StackPlan {
  readonly layout: Layout;
  readonly referenceEpoch: Epoch;
  apriori(stretch: Stretch): Motion;
  readonly ties: readonly Tie[];
  readonly misfittingTies: ReadonlySet<Tie>;
  readonly outliers: ReadonlySet<Observation>;
}

function requireTracks(layout: Layout): Layout {
  if (layout.tracks.length > 0) return layout;
  const [station, reason] = [...layout.skippedStations][0] ?? [
    'every station',
    'It has no position outside the outlier periods.',
  ];
  throw new DensifyError(
    'CANNOT_STACK',
    `No station has enough data for a velocity. For ${station}: ${reason} Ingest more solutions, widen from and to, or give datumStations that these solutions hold.`,
  );
}

export function planStack({ observations, jumps, datum, rejectOutliers, ...input }: StackInput): StackPlan {
  let layout = requireTracks(layOut(observations, jumps));
  const { min, max } = extent([...layout.solutions.values()].flat().map(({ epoch }) => epoch));
  const referenceEpoch = input.referenceEpoch ?? Math.round((min + max) / 2 / SECOND) * SECOND;

  let fit = new RoughFit(layout, referenceEpoch);
  const outliers = rejectOutliers ? findOutliers(fit) : new Set<Observation>();
  if (outliers.size > 0) {
    layout = requireTracks(
      layOut(
        observations.filter((observation) => !outliers.has(observation)),
        jumps,
      ),
    );
    fit = new RoughFit(layout, referenceEpoch);
  }
  const motions = fit.motions();
  const apriori = (stretch: Stretch): Motion => motions.get(stretch) as Motion;

  const ties = layout.tracks.flatMap((track) => {
    const trajectory = datum.get(track.station);
    return (trajectory && tieToFrame(track, trajectory, jumps.get(track.station) ?? [])) ?? [];
  });
  requireDatum(ties);
  const misfits = rejectOutliers ? misfittingTies(ties, apriori, referenceEpoch) : new Set<Tie>();
  return {
    layout,
    referenceEpoch,
    apriori,
    ties: ties.filter((tie) => !misfits.has(tie)),
    misfittingTies: misfits,
    outliers,
  };
}
