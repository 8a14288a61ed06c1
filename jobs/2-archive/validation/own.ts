// The checks that need nothing but the solution.
import type { StationSolution } from '../../../formats/sinex/solution.js';
import { innerVariances } from '../../../geodesy/combination/contribution.js';
import { tightDatum } from '../../../geodesy/combination/health.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { median, sum } from '../../../geodesy/numerics/statistics.js';
import { aboutSome } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { asFindings, type Finding } from './finding.js';

/** NAREF's rule for a week. */
export const LEAST_DAYS = 5;
/** Metres: of a typical station within its network. */
const CREDIBLE_SIGMA = { least: 2e-5, most: 0.05 };
/** Over or under the typical station's. */
const ODD_SIGMA = 20;

function mm(metres: number): string {
  return `${+(1000 * metres).toPrecision(2)} mm`;
}

/** By SOLUTION/EPOCHS, which shows no gap between a station's first and last day. */
function dayNotices({ period, stations }: StationSolution, leastDays = LEAST_DAYS): Notice[] {
  if (period.span !== 'WEEK') return [];
  const short = [...groupBy(stations, ({ code, point }) => `${code} ${point}`).values()].flatMap((own) => {
    const days = sum(own.map(({ start, end }) => ((end ?? period.end) - (start ?? period.start)) / DAY));
    return Math.round(days) < leastDays ? [{ code: own[0].code, detail: days.toFixed(1) }] : [];
  });
  return aboutSome('FEW_OBSERVATIONS', `Under ${leastDays} days of data`, short);
}

function numericNotices({ stations, published, free }: StationSolution): Notice[] {
  const sigmas = innerVariances(free ?? published).map(Math.sqrt);
  const rows = stations.flatMap(({ code, hasSigma }, i) =>
    hasSigma ? [{ code, sigma: sigmas[i], detail: mm(sigmas[i]) }] : [],
  );
  const typical = median(rows.map(({ sigma }) => sigma));
  const isIncredible = typical < CREDIBLE_SIGMA.least || typical > CREDIBLE_SIGMA.most;
  return [
    ...(isIncredible
      ? [
          notice(
            'SIGMA_SCALE_DOUBTFUL',
            `A typical station has a sigma of ${mm(typical)}. Check the variance factor and the units.`,
          ),
        ]
      : []),
    ...aboutSome(
      'FEW_OBSERVATIONS',
      `Barely observed, with a sigma over ${ODD_SIGMA} times the typical ${mm(typical)}`,
      rows.filter(({ sigma }) => sigma > ODD_SIGMA * typical),
    ),
  ];
}

/** Constraints that cannot be removed because the file does not state them. */
function datumNotices({ stations, published, free, constraints, hasInnerConstraints }: StationSolution): Notice[] {
  const best = free ?? published;
  if (constraints === 'KEPT' || hasInnerConstraints || best.covariance.kind === 'blocks') return [];
  const { data, cols } = best.covariance.matrix;
  const sigmas = stations.map((_, i) => Math.sqrt(sum([0, 1, 2].map((k) => data[(3 * i + k) * (cols + 1)])) / 3));
  const typical = median(sigmas);
  const tight = tightDatum(best);
  const state = free ? 'Without the constraints that the file states' : 'The file states no constraints, and yet';
  return [
    ...(tight
      ? [
          notice(
            'UNSTATED_CONSTRAINTS',
            `The datum is tighter than the file declares. ${state}${free ? ',' : ''} the network's ${tight.part} has a sigma of ${mm(tight.sigma)}, beside ${mm(tight.stationSigma)} for a station within it. Constraints that are not stated stay in, and may bend it. If it already stands in a frame, ingest it with --stated-frame.`,
          ),
        ]
      : []),
    ...aboutSome(
      'UNSTATED_CONSTRAINTS',
      `Held by a constraint that the file does not state, to under 1/${ODD_SIGMA} of the typical sigma`,
      stations.filter((_, i) => tight && sigmas[i] < typical / ODD_SIGMA),
    ),
  ];
}

/** What ingest keeps among a solution's warnings. */
export function ownNotices(solution: StationSolution): Notice[] {
  return [...dayNotices(solution), ...numericNotices(solution), ...datumNotices(solution)];
}

/** The same, as a validation reports it. */
export function ownFindings(solution: StationSolution, leastDays?: number): Finding[] {
  return [
    ...asFindings('DAYS', dayNotices(solution, leastDays)),
    ...asFindings('NUMERICS', numericNotices(solution)),
    ...asFindings('DATUM', datumNotices(solution)),
  ];
}
