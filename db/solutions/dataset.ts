// The two kinds of data that a network can hold. They share the table `solution`, and this file converts its rows.

import { type Selectable, type SqlBool, sql } from 'kysely';
import { DensifyError } from '../../errors/densify-error.js';
import { type Epoch, gpsWeek } from '../../geodesy/coordinates/epoch.js';
import type { Tables } from '../sql/tables.js';
import { shapeFor } from '../stored/shape.js';
import { SOLUTION_INPUTS } from '../stored/solutions.js';

type StoredRow = Selectable<Tables['solution']> & { readonly fileName: string | null };

/** The solutions that a combined file was made from, as its INPUT/HISTORY block lists them. */
type SolutionInputs = readonly { readonly agency: string; readonly start: Epoch; readonly end: Epoch }[];

export const STORED_INPUTS = shapeFor<SolutionInputs>(SOLUTION_INPUTS);

/**
 * A row of the table `solution`. Its warnings stay in their stored form until `readWarnings` is called, because most
 * readers of a long list never look at them.
 */
export type DatasetRow = Omit<StoredRow, 'inputs'> & { readonly inputs: SolutionInputs };

/** The columns that have a meaning only for a solution. For a station series, `seriesColumns` fills them. */
type SolutionColumn =
  'span' | 'epoch' | 'gpsWeek' | 'agency' | 'isGlobal' | 'constraints' | 'hasPublishedMatrix' | 'inputs';

/** One estimate of many stations' coordinates for one day or week, from a SINEX or STACOV file or from a combination. */
export interface Solution extends Readonly<DatasetRow> {
  readonly kind: 'solution';
  readonly span: 'DAY' | 'WEEK' | 'OTHER';
}

/** One station's positions at many epochs, from a series file. It has no epoch or week of its own, and no matrix. */
export interface SeriesFile extends Readonly<Omit<DatasetRow, SolutionColumn>> {
  readonly kind: 'series';
  /** The epoch of its middle position, by which it is ordered in lists. */
  readonly middleEpoch: Epoch;
}

/** One revision of one file's data, or of one combined week. */
export type Dataset = Solution | SeriesFile;

export const IS_SOLUTION = sql<SqlBool>`solution.span <> 'SERIES'`;

export function isSolution(dataset: Dataset): dataset is Solution {
  return dataset.kind === 'solution';
}

export function toDataset(row: StoredRow): Dataset {
  if (row.span !== 'SERIES')
    return { ...row, kind: 'solution', span: row.span, inputs: STORED_INPUTS.read(row.inputs) };
  const { span, epoch, gpsWeek, agency, isGlobal, constraints, hasPublishedMatrix, inputs, ...shared } = row;
  return { ...shared, kind: 'series', middleEpoch: epoch };
}

export function seriesColumns(middleEpoch: Epoch): Pick<DatasetRow, SolutionColumn> {
  return {
    span: 'SERIES',
    epoch: middleEpoch,
    gpsWeek: gpsWeek(middleEpoch),
    agency: null,
    isGlobal: false,
    constraints: 'NONE',
    hasPublishedMatrix: false,
    inputs: [],
  };
}

/** For the API, which shows both kinds as its one type `Solution`, with an epoch and a week. */
export function toRow(dataset: Dataset): DatasetRow {
  return dataset.kind === 'solution' ? dataset : { ...dataset, ...seriesColumns(dataset.middleEpoch) };
}

/** Refuses a station series, for work that is possible only on a solution. */
export function requireSolution(dataset: Dataset): Solution {
  if (dataset.kind === 'solution') return dataset;
  throw new DensifyError(
    'BAD_USER_INPUT',
    `${dataset.fileName} is a station series, but this operation needs a solution. Choose a solution instead.`,
  );
}

/** Whether the dataset has the span that a user asked for. True if no span was asked for. */
export function hasSpan(dataset: Dataset, span: DatasetRow['span'] | undefined): boolean {
  return span === undefined || span === (dataset.kind === 'series' ? 'SERIES' : dataset.span);
}
