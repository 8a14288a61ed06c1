// The validation checks that need nothing but the solution itself: each station's days of data, the size of the sigmas,
// and the tightness of the datum.

import type { StationSolution } from '../../../formats/sinex/solution.js';
import { innerVariances } from '../../../geodesy/combination/contribution.js';
import { tightDatum } from '../../../geodesy/combination/tight-datum.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { median, sum } from '../../../geodesy/numerics/statistics.js';
import { noticeAboutStations } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { asFindings, type Finding } from './finding.js';

/** The fewest days of data that a station should have in a weekly solution, by the rule of NAREF. */
export const LEAST_DAYS = 5;
/** In metres: the credible range for the median sigma of a station relative to its network. */
const CREDIBLE_SIGMA = { least: 2e-5, most: 0.05 };
/** A station's sigma is anomalous if it is this many times larger or smaller than the median. */
const ANOMALOUS_SIGMA_RATIO = 20;

function formatMm(metres: number): string {
  return `${+(1000 * metres).toPrecision(2)} mm`;
}

/** Counts the days from SOLUTION/EPOCHS, which cannot show a gap between a station's first and last day. */
function dayNotices({ period, stations }: StationSolution, leastDays = LEAST_DAYS): Notice[] {
  if (period.span !== 'WEEK') return [];
  const short = [...groupBy(stations, ({ code, point }) => `${code} ${point}`).values()].flatMap((entries) => {
    const days = sum(entries.map(({ start, end }) => ((end ?? period.end) - (start ?? period.start)) / DAY));
    return Math.round(days) < leastDays ? [{ code: entries[0].code, detail: days.toFixed(1) }] : [];
  });
  return noticeAboutStations(
    'FEW_OBSERVATIONS',
    `These stations have fewer than ${leastDays} days of data in the week`,
    short,
  );
}

function numericNotices({ stations, published, free }: StationSolution): Notice[] {
  const sigmas = innerVariances(free ?? published).map(Math.sqrt);
  const rows = stations.flatMap(({ code, hasSigma }, i) =>
    hasSigma ? [{ code, sigma: sigmas[i], detail: formatMm(sigmas[i]) }] : [],
  );
  const typical = median(rows.map(({ sigma }) => sigma));
  const isIncredible = typical < CREDIBLE_SIGMA.least || typical > CREDIBLE_SIGMA.most;
  return [
    ...(isIncredible
      ? [
          notice(
            'SIGMA_SCALE_DOUBTFUL',
            `A typical station has a sigma of ${formatMm(typical)}, which is not credible. Check the variance factor and the units.`,
          ),
        ]
      : []),
    ...noticeAboutStations(
      'FEW_OBSERVATIONS',
      `These stations are poorly observed, with a sigma more than ${ANOMALOUS_SIGMA_RATIO} times the typical ${formatMm(typical)}`,
      rows.filter(({ sigma }) => sigma > ANOMALOUS_SIGMA_RATIO * typical),
    ),
  ];
}

/** Looks for constraints that the file does not state, and that therefore cannot be removed. */
function datumNotices({ stations, published, free, constraints, hasInnerConstraints }: StationSolution): Notice[] {
  const freeOrPublished = free ?? published;
  if (constraints === 'KEPT' || hasInnerConstraints || freeOrPublished.covariance.kind === 'blocks') return [];
  const { data, cols } = freeOrPublished.covariance.matrix;
  const sigmas = stations.map((_, i) => Math.sqrt(sum([0, 1, 2].map((k) => data[(3 * i + k) * (cols + 1)])) / 3));
  const typical = median(sigmas);
  const tight = tightDatum(freeOrPublished);
  const premise = free ? 'Without the constraints that the file states' : 'The file states no constraints, and yet';
  return [
    ...(tight
      ? [
          notice(
            'UNSTATED_CONSTRAINTS',
            `The datum is tighter than the file declares. ${premise}${free ? ',' : ''} the network's ${tight.part} has a sigma of only ${formatMm(tight.sigma)}, compared with ${formatMm(tight.stationSigma)} for a station relative to the network. Constraints that are not stated cannot be removed, and may distort the network. If the solution already stands in a frame, ingest it with --stated-frame.`,
          ),
        ]
      : []),
    ...noticeAboutStations(
      'UNSTATED_CONSTRAINTS',
      `These stations have less than 1/${ANOMALOUS_SIGMA_RATIO} of the typical sigma, so they have a constraint that the file does not state`,
      stations.filter((_, i) => tight && sigmas[i] < typical / ANOMALOUS_SIGMA_RATIO),
    ),
  ];
}

/** The results of these checks as notices, which ingest stores among the solution's warnings. */
export function selfCheckNotices(solution: StationSolution): Notice[] {
  return [...dayNotices(solution), ...numericNotices(solution), ...datumNotices(solution)];
}

/** The results of these checks as the findings of a validation. */
export function selfCheckFindings(solution: StationSolution, leastDays?: number): Finding[] {
  return [
    ...asFindings('DAYS', dayNotices(solution, leastDays)),
    ...asFindings('NUMERICS', numericNotices(solution)),
    ...asFindings('DATUM', datumNotices(solution)),
  ];
}
