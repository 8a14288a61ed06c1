// Checks a solution's positions and equipment against site logs and other equipment histories.

import type { StationSolution } from '../../../formats/sinex/solution.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../../geodesy/stations/identity.js';
import { disagreementWith, mostTrustedFirst, type NamedHistory } from '../equipment/histories.js';
import { type Finding, findingAboutStations, warningFinding } from './finding.js';
import { formatDistance } from './place-checks.js';

/** In metres. The limit is wide because the position in a site log is only approximate. */
const FAR_FROM_LOG = 100;

/** Each station is compared with its most trusted history. */
export function siteLogFindings(solution: StationSolution, histories: readonly NamedHistory[]): Finding[] {
  const { stations, published, period, equipment } = solution;
  const byCode = groupBy(mostTrustedFirst(histories), ({ code }) => code);
  const matched = stations.flatMap(({ code, domes }, i) => {
    const distanceTo = ({ xyz }: NamedHistory): number => (xyz ? distance(xyz, published.xyz[i]) : 0);
    const history = byCode
      .get(code)
      ?.find((candidate) =>
        domes && candidate.domes ? candidate.domes === domes : distanceTo(candidate) < SAME_DOMES_RADIUS,
      );
    return history ? [{ code, history, metres: distanceTo(history), items: equipment[i] }] : [];
  });
  return [
    ...findingAboutStations(
      'PLACE',
      'These stations are far from the position in their site log',
      matched
        .filter(({ metres }) => metres > FAR_FROM_LOG)
        .map(({ code, metres }) => ({ code, detail: formatDistance(metres) })),
    ),
    ...matched.flatMap(({ code, history, items }) => {
      const message = disagreementWith(history, items, period);
      return message ? [warningFinding('EQUIPMENT', message, [code])] : [];
    }),
    ...findingAboutStations(
      'EQUIPMENT',
      'The solution states no antenna for these stations, so their antennas are not checked',
      matched.filter(({ items }) => !items.some(({ kind }) => kind === 'ANTENNA')),
    ),
  ];
}
