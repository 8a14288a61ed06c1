import type { StationSolution } from '../../../formats/sinex/solution.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../../geodesy/stations/identity.js';
import { disagreementWith, type NamedHistory, trustedFirst } from '../equipment/histories.js';
import { about, type Finding, warning } from './finding.js';
import { length } from './places.js';

/** Metres. A log's position is approximate. */
const FAR_FROM_LOG = 100;

/** Against each station's most trusted history. */
export function logFindings(solution: StationSolution, histories: readonly NamedHistory[]): Finding[] {
  const { stations, published, period, equipment } = solution;
  const byCode = groupBy(trustedFirst(histories), ({ code }) => code);
  const rows = stations.flatMap(({ code, domes }, i) => {
    const gapOf = ({ xyz }: NamedHistory): number => (xyz ? distance(xyz, published.xyz[i]) : 0);
    const history = byCode
      .get(code)
      ?.find((one) => (domes && one.domes ? one.domes === domes : gapOf(one) < SAME_DOMES_RADIUS));
    return history ? [{ code, history, gap: gapOf(history), items: equipment[i] }] : [];
  });
  return [
    ...about(
      'PLACE',
      'Far from the place in its site log',
      rows.filter(({ gap }) => gap > FAR_FROM_LOG).map(({ code, gap }) => ({ code, detail: length(gap) })),
    ),
    ...rows.flatMap(({ code, history, items }) => {
      const message = disagreementWith(history, items, period);
      return message ? [warning('EQUIPMENT', message, [code])] : [];
    }),
    ...about(
      'EQUIPMENT',
      'No antenna is stated, so none is checked',
      rows.filter(({ items }) => !items.some(({ kind }) => kind === 'ANTENNA')),
    ),
  ];
}
