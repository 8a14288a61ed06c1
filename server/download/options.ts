// The query strings of the downloads.
import { z } from 'zod';
import { DensifyError } from '../../errors/densify-error.js';
import { parseEpoch } from '../../formats/input/time.js';
import { ALIGNMENT_METHODS } from '../../geodesy/alignment/methods.js';
import { HELMERT_PARAMETERS } from '../../geodesy/coordinates/helmert.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { alignmentFromFlags } from '../../jobs/3-analysis/align/flags.js';
import type { HistoryOptions } from '../../jobs/3-analysis/series/series.js';

const text = z.string('give this option only once');
const epoch = text.transform(parseEpoch);
const flag = z.stringbool('expected true or false');
const table = text.default(DEFAULT_TABLE);
const list = text.transform((written) => written.split(/,(?!-?\d+\.\d)/).map((item) => item.trim()));

function oneOf<Value extends string>(values: readonly Value[]): z.ZodType<Value, string> {
  return text
    .transform((written) => written.toUpperCase().replaceAll('-', '_'))
    .pipe(z.enum(values, `expected one of ${values.join(', ')}`));
}

const SERIES = z.strictObject({
  network: z.string('this option is required, and must be given only once'),
  from: epoch.optional(),
  to: epoch.optional(),
  span: oneOf(['DAY', 'WEEK', 'OTHER', 'SERIES']).optional(),
  frame: text.optional(),
  alignTo: text.optional(),
  method: oneOf(ALIGNMENT_METHODS).optional(),
  stations: list.optional(),
  parameters: list.pipe(z.array(oneOf(HELMERT_PARAMETERS))).optional(),
  weighting: oneOf(['UNIT', 'STATION', 'FULL']).optional(),
  keepOutliers: flag.optional(),
  aligned: flag.optional(),
  inFrame: text.optional(),
  detrend: flag.optional(),
  removeJumps: flag.optional(),
  withoutOutliers: flag.optional(),
  average: oneOf(['MONTH', 'YEAR']).optional(),
  table,
});

export const STATIONS = z.strictObject({
  network: text.optional(),
  frame: text.optional(),
  epoch: epoch.optional(),
  table,
});

export const OFFSETS = z.strictObject({
  network: z.string('this option is required, and must be given only once'),
  stations: list.optional(),
  table,
});
export const VELOCITIES = z.strictObject({
  version: text
    .regex(/^\d{1,6}$/, 'expected a whole number')
    .transform(Number)
    .optional(),
  inFrame: text.optional(),
});

/**
 * An empty value counts as left out. A misspelt option is refused, because ignoring it would silently give a different
 * file from the one that was meant.
 */
export function readOptions<Shape extends z.ZodObject>(shape: Shape, query: unknown): z.infer<Shape> {
  const { data, error } = shape.safeParse(
    Object.fromEntries(Object.entries(query as object).filter(([, value]) => value !== '')),
  );
  if (data) return data;
  const issue = error?.issues.find(({ code }) => code === 'unrecognized_keys') ?? error?.issues[0];
  throw new DensifyError(
    'BAD_USER_INPUT',
    issue?.code === 'unrecognized_keys'
      ? `There is no option ${issue.keys[0].slice(0, 40)}. Use ${Object.keys(shape.shape).join(', ')}.`
      : `${String(issue?.path[0])}: ${issue?.message}.`,
  );
}

export function seriesOptions(query: unknown): Omit<HistoryOptions, 'withSigmas'> {
  const options = readOptions(SERIES, query);
  return { ...options, alignment: alignmentFromFlags(options) };
}
