import { type Dataset, isSolution } from '../../../db/solutions/dataset.js';
import { matrixVariant } from '../../../db/solutions/solutions.js';
import { listed } from '../../../errors/listed.js';
import { stationsNeeded } from '../../../geodesy/coordinates/helmert.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import { norm, type Vec3 } from '../../../geodesy/numerics/vector.js';
import type { DatumRole } from '../../../geodesy/stack/datum.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { aboutSome } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { standsInFrame } from '../../2-archive/frames/stated-frames.js';
import { isCorrected } from '../../2-archive/observations/corrections.js';
import { aboutSolutions, CONSTRAINTS_KEPT } from '../../2-archive/solutions/solution-warnings.js';
import { aboutDeformation } from './deformation-warnings.js';
import { STATE_THE_FRAME } from './frame-choice.js';
import type { VelocityInputs } from './request.js';
import type { Selection } from './selection.js';
import type { PlannedStack } from './stacking.js';
import { aboutStations } from './station-warnings.js';

export interface Run extends PlannedStack {
  readonly inputs: VelocityInputs;
  readonly selection: Selection;
}

/** In east, north and up: metres, and m/yr. */
const DATUM_MISFIT = { position: [0.03, 0.03, 0.06], velocity: [0.003, 0.003, 0.006] } as const;

function statedFrames({ datasets: solutions }: VelocityInputs): string[] {
  return [...new Set(solutions.flatMap(({ statedFrame }) => statedFrame ?? []))];
}

/** What the result's coordinates are in. */
export function frameNameOf(inputs: VelocityInputs, { allStandInFrame, input }: StackPlan): string {
  if (inputs.frame && (!allStandInFrame || input.alignSeries)) return inputs.frame.name;
  const kind = inputs.datasets.every((dataset) => dataset.kind === 'series') ? 'series' : 'solutions';
  return (
    inputs.corrections.frameName ?? `the frame of the ${inputs.networks.map(({ name }) => name).join(' and ')} ${kind}`
  );
}

function aboutInputs({ inputs, plan, reprocessed, singular }: Run, codeOf: (id: string) => string): Notice[] {
  const isFree = ({ id }: Dataset): boolean => !inputs.corrections.inFrame.has(id);
  const used = inputs.datasets.filter((_, i) => plan.layout.members[i].length > 0).filter(isSolution);
  const notes: [readonly Dataset[], NoticeCode, string][] = [
    [used.filter(isFree).filter(({ constraints }) => constraints === 'KEPT'), 'CONSTRAINTS_KEPT', CONSTRAINTS_KEPT],
    [inputs.containedSolutions, 'DUPLICATES_LEFT_OUT', 'Left out, because the weekly solution holds the same data.'],
    [
      inputs.datasets.filter(({ id }) => plan.layout.skippedSolutions.has(id)),
      'SOLUTIONS_LEFT_OUT',
      'Left out, with too few usable stations or with them in a line.',
    ],
    [
      used.filter((solution) => inputs.request.weighting === 'FULL' && !matrixVariant(solution, isFree(solution))),
      'NO_COVARIANCE_MATRIX',
      'No covariance between stations, so weighted by station.',
    ],
    [
      reprocessed,
      'DATA_MAY_COUNT_TWICE',
      "Another network has the same agency's solution of the same stations and time. If one is a reprocessing of the other, the data counts twice: leave one network out.",
    ],
  ];
  const untied = inputs.datasets.filter(({ id }) => plan.layout.untiedSolutions.has(id));
  const lost = [...plan.layout.untiedStations.keys()].map(codeOf);
  const withThem = lost.length > 0 ? ` These stations go with them: ${listed(lost, 40)}.` : '';
  return [
    ...notes.flatMap(([some, code, text]) => aboutSolutions(code, some, text)),
    ...aboutSolutions(
      'SOLUTIONS_LEFT_OUT',
      singular,
      'Left out, because the covariance is singular and gives no weights.',
    ),
    ...aboutSolutions(
      'SOLUTIONS_LEFT_OUT',
      untied,
      `Left out, for want of enough stations in common with the rest of the network.${withThem}`,
    ).map((one) => ({ ...one, stations: lost })),
  ];
}

function aboutNetworks({ inputs, stack }: Run): Notice[] {
  const { networks, request } = inputs;
  const warnings: Notice[] = [];
  const used = new Set(stack.solutions.map(({ network }) => network));
  const named = (test: (k: number) => boolean): string =>
    listed(networks.filter((_, k) => test(k)).map(({ name }) => name));
  if (used.size < networks.length)
    warnings.push(notice('NETWORK_UNUSED', `No solution is used from ${named((k) => !used.has(k))}.`));
  if (used.size > 1 && !request.estimateVarianceFactors)
    warnings.push(
      notice(
        'VARIANCE_FACTOR_SHARED',
        'The networks are weighted by the covariances that they state, with no variance factor between them.',
      ),
    );
  const thin = named((k) => used.has(k) && stack.networks[k].varianceFactor === null);
  if (used.size > 1 && request.estimateVarianceFactors && thin)
    warnings.push(
      notice(
        'VARIANCE_FACTOR_SHARED',
        `Too little redundancy for a variance factor of its own, so it has that of the whole stack: ${thin}.`,
      ),
    );
  if (!stack.areFactorsSettled)
    warnings.push(notice('NOT_CONVERGED', 'The variance factors did not converge. Those of the last round are used.'));

  return warnings;
}

function aboutFrames({ inputs, plan }: Run): Notice[] {
  const { datasets: solutions, corrections } = inputs;
  const warnings: Notice[] = [];
  const from = solutions.flatMap(({ id, statedFrame }) => (isCorrected(corrections, id) ? (statedFrame ?? []) : []));
  if (from.length > 0)
    warnings.push(
      notice(
        'FRAME_TRANSFORMED',
        `Coordinates are transformed from ${listed(from)} to ${corrections.frameName}, by published parameters.`,
      ),
    );
  const unstated = solutions.filter((solution) => !standsInFrame(solution));
  if (inputs.request.datumParameters.length === 0 && unstated.length > 0 && corrections.frameName !== undefined)
    warnings.push(
      notice(
        'SERIES_FRAME_ASSUMED',
        `Without datum parameters, the solutions that state no frame are taken as standing in ${corrections.frameName}, and are not transformed. ${STATE_THE_FRAME}`,
      ),
    );
  if (corrections.isAsAsked) return warnings;
  const stated = statedFrames(inputs);
  if (stated.length > 1 && corrections.frameName === undefined)
    warnings.push(
      notice(
        'SERIES_FRAMES_DIFFER',
        `The series name different frames (${listed(stated)}), so their velocities do not compare.`,
      ),
    );
  const own = solutions.some(({ kind, statedFrame }) => kind === 'series' && !statedFrame)
    ? ''
    : ` (${listed(stated)})`;
  if (!plan.allStandInFrame)
    warnings.push(
      notice(
        'SERIES_FRAME_ASSUMED',
        `The series are taken as standing in ${inputs.frame?.name}. If their own frame${own} differs, that bends the stack.`,
      ),
    );
  else if (inputs.frame && !plan.input.alignSeries)
    warnings.push(
      notice(
        'SERIES_FRAME_KEPT',
        `The result stays in the series' own frame${own}, and ${inputs.frame.name} is only compared with it. Give datumStations to align it.`,
      ),
    );
  return warnings;
}

function aboutDatum({ inputs, selection, plan, stack }: Run, codeOf: (id: string) => string): Notice[] {
  if (plan.allStandInFrame && !plan.input.alignSeries) return [];
  const { residuals } = stack.frameFit;
  const frame = inputs.frame?.name;
  const inRole = (wanted: DatumRole): typeof residuals => residuals.filter(({ role }) => role === wanted);
  const exceeds = (enu: Vec3, limits: Vec3): boolean => enu.some((value, axis) => Math.abs(value) > limits[axis]);
  const offered = new Set(residuals.filter(({ role }) => role !== 'NOT_CHOSEN').map(({ station }) => station));
  const notes: [readonly { station: string }[], NoticeCode, string][] = [
    [inRole('MISFIT'), 'DATUM_STATIONS_REJECTED', `Left out of the datum, for misfitting ${frame}`],
    [inRole('WEAK'), 'DATUM_STATIONS_REJECTED', `Left out of the datum, for a weak velocity here or in ${frame}`],
    [
      selection.datum.filter(({ id }) => !offered.has(id)).map(({ id }) => ({ station: id })),
      'DATUM_STATIONS_ABSENT',
      `Left out of the datum, for want of data or of a position in ${frame}`,
    ],
    // Rejection may be off, or have too few stations to act, so what is left in the datum is checked too.
    [
      inRole('DATUM').filter(
        ({ positionEnu, velocityEnu }) =>
          exceeds(positionEnu, DATUM_MISFIT.position) || exceeds(velocityEnu, DATUM_MISFIT.velocity),
      ),
      'DATUM_MISFIT',
      `Datum stations misfit ${frame} by over 3 mm/yr or 30 mm (twice that in height), which can bias every station`,
    ],
  ];
  const warnings = notes.flatMap(([some, code, text]) =>
    aboutSome(
      code,
      text,
      some.map(({ station }) => ({ code: codeOf(station) })),
      40,
    ),
  );
  const typical = median(stack.stations.map(({ wrmsEnu }) => norm(wrmsEnu)));
  if (plan.input.parameters.length < 3 && typical > 2 * Math.max(plan.screenedRms ?? Infinity, 1e-4))
    warnings.push(
      notice(
        'DATUM_PARAMETERS_LEFT_OUT',
        "The solutions' own datum varies by more than their noise in the parameters that are not among datumParameters. That stays in the residuals, and weakens every result.",
      ),
    );
  const size = inRole('DATUM').length;
  if (size <= stationsNeeded(plan.input.parameters) + 1)
    warnings.push(
      notice(
        'DATUM_UNVERIFIED',
        `The datum rests on ${size} stations, too few for a bad one to show for certain.`,
        inRole('DATUM').map(({ station }) => codeOf(station)),
      ),
    );
  return warnings;
}

export function warningsOfRun(run: Run): Notice[] {
  const { inputs, selection, plan, stack } = run;
  const codes = new Map(
    [...selection.adjusted.map(({ station }) => station), ...selection.datum].map(({ id, code }) => [id, code]),
  );
  const codeOf = (id: string): string => codes.get(id) ?? id;
  const names = {
    frame: inputs.frame?.name ?? '',
    table: inputs.table.name,
    codeOf,
    undecidedJumps: selection.undecidedJumps,
  };
  return [
    ...aboutInputs(run, codeOf),
    ...aboutNetworks(run),
    ...aboutFrames(run),
    ...aboutDeformation(plan, stack, names),
    ...aboutStations(plan, stack, names),
    ...aboutDatum(run, codeOf),
  ];
}
