// Gathers the warnings of a stack: about its inputs, networks, frames and datum here, and about deformation and single
// stations from the files beside this one.

import { type Dataset, isSolution } from '../../../db/solutions/dataset.js';
import { matrixVariant } from '../../../db/solutions/solutions.js';
import { listed } from '../../../errors/listed.js';
import { stationsNeeded } from '../../../geodesy/coordinates/helmert.js';
import { median } from '../../../geodesy/numerics/statistics.js';
import { norm, type Vec3 } from '../../../geodesy/numerics/vector.js';
import type { DatumRole } from '../../../geodesy/stack/datum.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import { noticeAboutStations } from '../../1-base/notices/builders.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { standsInFrame } from '../../2-archive/frames/stated-frames.js';
import { isCorrected } from '../../2-archive/observations/corrections.js';
import { CONSTRAINTS_KEPT_MESSAGE, noticeAboutDatasets } from '../../2-archive/solutions/solution-warnings.js';
import { deformationWarnings } from './deformation-warnings.js';
import { STATED_FRAME_ADVICE } from './frame-choice.js';
import type { VelocityInputs } from './request.js';
import type { StationSelection } from './selection.js';
import type { PlannedStack } from './stacking.js';
import { stationWarnings } from './station-warnings.js';

export interface StackRun extends PlannedStack {
  readonly inputs: VelocityInputs;
  readonly selection: StationSelection;
}

/** The largest misfits of a datum station that get no warning, in east, north and up: metres, and m/yr. */
const DATUM_MISFIT = { position: [0.03, 0.03, 0.06], velocity: [0.003, 0.003, 0.006] } as const;

function statedFrames({ datasets }: VelocityInputs): string[] {
  return [...new Set(datasets.flatMap(({ statedFrame }) => statedFrame ?? []))];
}

/** The name of the frame that the result's coordinates are in. It is written into exports. */
export function frameNameOf(inputs: VelocityInputs, { allStandInFrame, input }: StackPlan): string {
  if (inputs.frame && (!allStandInFrame || input.alignSeries)) return inputs.frame.name;
  const kind = inputs.datasets.every((dataset) => dataset.kind === 'series') ? 'series' : 'solutions';
  return (
    inputs.corrections.frameName ?? `the frame of the ${inputs.networks.map(({ name }) => name).join(' and ')} ${kind}`
  );
}

function inputWarnings({ inputs, plan, reprocessed, singular }: StackRun, codeOf: (id: string) => string): Notice[] {
  const isFree = ({ id }: Dataset): boolean => !inputs.corrections.inFrame.has(id);
  const used = inputs.datasets.filter((_, i) => plan.layout.rowsOfSolution[i].length > 0).filter(isSolution);
  const checks: [readonly Dataset[], NoticeCode, string][] = [
    [
      used.filter(isFree).filter(({ constraints }) => constraints === 'KEPT'),
      'CONSTRAINTS_KEPT',
      CONSTRAINTS_KEPT_MESSAGE,
    ],
    [inputs.containedSolutions, 'DUPLICATES_LEFT_OUT', 'Left out, because the weekly solution holds the same data.'],
    [
      inputs.datasets.filter(({ id }) => plan.layout.skippedSolutions.has(id)),
      'SOLUTIONS_LEFT_OUT',
      'Left out, because the usable stations are too few or lie in a line.',
    ],
    [
      used.filter((solution) => inputs.request.weighting === 'FULL' && !matrixVariant(solution, isFree(solution))),
      'NO_COVARIANCE_MATRIX',
      'There is no covariance between stations, so each station is weighted by its own covariance.',
    ],
    [
      reprocessed,
      'DATA_MAY_COUNT_TWICE',
      "Another network has the same agency's solution of the same stations and time. If one is a reprocessing of the other, the data counts twice: leave one network out.",
    ],
  ];
  const untied = inputs.datasets.filter(({ id }) => plan.layout.untiedSolutions.has(id));
  const untiedCodes = [...plan.layout.untiedStations.keys()].map(codeOf);
  const untiedStationsText =
    untiedCodes.length > 0 ? ` These stations are left out as a result: ${listed(untiedCodes, 40)}.` : '';
  return [
    ...checks.flatMap(([affected, code, text]) => noticeAboutDatasets(code, affected, text)),
    ...noticeAboutDatasets(
      'SOLUTIONS_LEFT_OUT',
      singular,
      'Left out, because the covariance is singular and gives no weights.',
    ),
    ...noticeAboutDatasets(
      'SOLUTIONS_LEFT_OUT',
      untied,
      `Left out, because too few stations are shared with the rest of the network.${untiedStationsText}`,
    ).map((warning) => ({ ...warning, stations: untiedCodes })),
  ];
}

function networkWarnings({ inputs, stack }: StackRun): Notice[] {
  const { networks, request } = inputs;
  const warnings: Notice[] = [];
  const used = new Set(stack.solutions.map(({ network }) => network));
  const namesWhere = (test: (k: number) => boolean): string =>
    listed(networks.filter((_, k) => test(k)).map(({ name }) => name));
  if (used.size < networks.length)
    warnings.push(notice('NETWORK_UNUSED', `No solution is used from ${namesWhere((k) => !used.has(k))}.`));
  if (used.size > 1 && !request.estimateVarianceFactors)
    warnings.push(
      notice(
        'VARIANCE_FACTOR_SHARED',
        'The networks are weighted by the covariances that they state, with no variance factor between them.',
      ),
    );
  const withoutFactor = namesWhere((k) => used.has(k) && stack.networks[k].varianceFactor === null);
  if (used.size > 1 && request.estimateVarianceFactors && withoutFactor)
    warnings.push(
      notice(
        'VARIANCE_FACTOR_SHARED',
        `These networks have too little redundancy for a variance factor of their own, so they get that of the whole stack: ${withoutFactor}.`,
      ),
    );
  if (!stack.areFactorsSettled)
    warnings.push(
      notice('NOT_CONVERGED', 'The variance factors did not converge. The factors of the last iteration are used.'),
    );

  return warnings;
}

function frameWarnings({ inputs, plan }: StackRun): Notice[] {
  const { datasets, corrections } = inputs;
  const warnings: Notice[] = [];
  const sourceFrames = datasets.flatMap(({ id, statedFrame }) =>
    isCorrected(corrections, id) ? (statedFrame ?? []) : [],
  );
  if (sourceFrames.length > 0)
    warnings.push(
      notice(
        'FRAME_TRANSFORMED',
        `Coordinates are transformed from ${listed(sourceFrames)} to ${corrections.frameName}, by published parameters.`,
      ),
    );
  const unstated = datasets.filter((dataset) => !standsInFrame(dataset));
  if (inputs.request.datumParameters.length === 0 && unstated.length > 0 && corrections.frameName !== undefined)
    warnings.push(
      notice(
        'SERIES_FRAME_ASSUMED',
        `Without datum parameters, the solutions that state no frame are taken as standing in ${corrections.frameName}, and are not transformed. ${STATED_FRAME_ADVICE}`,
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
  const ownFrames = datasets.some(({ kind, statedFrame }) => kind === 'series' && !statedFrame)
    ? ''
    : ` (${listed(stated)})`;
  if (!plan.allStandInFrame)
    warnings.push(
      notice(
        'SERIES_FRAME_ASSUMED',
        `The series are taken as standing in ${inputs.frame?.name}. If their own frame${ownFrames} differs, the difference distorts the stack.`,
      ),
    );
  else if (inputs.frame && !plan.input.alignSeries)
    warnings.push(
      notice(
        'SERIES_FRAME_KEPT',
        `The result stays in the series' own frame${ownFrames}, and ${inputs.frame.name} is only compared with it. Give datumStations to align the result to that frame.`,
      ),
    );
  return warnings;
}

function datumWarnings({ inputs, selection, plan, stack }: StackRun, codeOf: (id: string) => string): Notice[] {
  if (plan.allStandInFrame && !plan.input.alignSeries) return [];
  const { residuals } = stack.frameFit;
  const frame = inputs.frame?.name;
  const inRole = (wanted: DatumRole): typeof residuals => residuals.filter(({ role }) => role === wanted);
  const exceeds = (enu: Vec3, limits: Vec3): boolean => enu.some((value, axis) => Math.abs(value) > limits[axis]);
  const considered = new Set(residuals.filter(({ role }) => role !== 'NOT_CHOSEN').map(({ station }) => station));
  const checks: [readonly { station: string }[], NoticeCode, string][] = [
    [
      inRole('MISFIT'),
      'DATUM_STATIONS_REJECTED',
      `These stations are left out of the datum, because they misfit ${frame}`,
    ],
    [
      inRole('WEAK'),
      'DATUM_STATIONS_REJECTED',
      `These stations are left out of the datum, because their velocity is poorly determined in this stack or in ${frame}`,
    ],
    [
      selection.datum.filter(({ id }) => !considered.has(id)).map(({ id }) => ({ station: id })),
      'DATUM_STATIONS_ABSENT',
      `These stations are left out of the datum, because they have no data or no position in ${frame}`,
    ],
    // Rejection may be off, or may have too few stations to work with, so the remaining datum stations are checked too.
    [
      inRole('DATUM').filter(
        ({ positionEnu, velocityEnu }) =>
          exceeds(positionEnu, DATUM_MISFIT.position) || exceeds(velocityEnu, DATUM_MISFIT.velocity),
      ),
      'DATUM_MISFIT',
      `Datum stations misfit ${frame} by over 3 mm/yr or 30 mm (twice that in height), which can bias every station`,
    ],
  ];
  const warnings = checks.flatMap(([affected, code, text]) =>
    noticeAboutStations(
      code,
      text,
      affected.map(({ station }) => ({ code: codeOf(station) })),
      40,
    ),
  );
  const medianWrms = median(stack.stations.map(({ wrmsEnu }) => norm(wrmsEnu)));
  if (plan.input.parameters.length < 3 && medianWrms > 2 * Math.max(plan.screenedRms ?? Infinity, 1e-4))
    warnings.push(
      notice(
        'DATUM_PARAMETERS_LEFT_OUT',
        "The solutions' own datum varies by more than their noise in the parameters that are not among datumParameters. That variation stays in the residuals and weakens every result. Add the missing parameters to datumParameters.",
      ),
    );
  const datumCount = inRole('DATUM').length;
  if (datumCount <= stationsNeeded(plan.input.parameters) + 1)
    warnings.push(
      notice(
        'DATUM_UNVERIFIED',
        `The datum rests on ${datumCount} stations, which is too few to be sure of detecting a bad one.`,
        inRole('DATUM').map(({ station }) => codeOf(station)),
      ),
    );
  return warnings;
}

export function stackWarnings(run: StackRun): Notice[] {
  const { inputs, selection, plan, stack } = run;
  const codes = new Map(
    [...selection.adjusted.map(({ station }) => station), ...selection.datum].map(({ id, code }) => [id, code]),
  );
  const codeOf = (id: string): string => codes.get(id) ?? id;
  const context = {
    frame: inputs.frame?.name ?? '',
    table: inputs.table.name,
    codeOf,
    undecidedJumps: selection.undecidedJumps,
  };
  return [
    ...inputWarnings(run, codeOf),
    ...networkWarnings(run),
    ...frameWarnings(run),
    ...deformationWarnings(plan, stack, context),
    ...stationWarnings(plan, stack, context),
    ...datumWarnings(run, codeOf),
  ];
}
