import type { ByteSource } from '../input/chunks.js';
import { alternatives, findFormat, requireFormat, unrecognised } from '../input/format.js';
import { FILE_LIMITS, MOST, tooManyBytes } from '../input/limits.js';
import type { SeriesFormat } from '../series/station-series.js';
import type { SolutionFormat } from '../sinex/solution-format.js';
import { formatsOf } from './kinds.js';
import { findSeriesFormat } from './series.js';

export function requireSolutionFormat(text: Buffer): SolutionFormat {
  return requireFormat(formatsOf('solution'), text);
}

/** The format of a file to be ingested, which can hold a solution or a station series. */
export function requireSolutionOrSeriesFormat(text: Buffer): SolutionFormat | SeriesFormat {
  const format = findFormat(formatsOf('solution'), text) ?? findSeriesFormat(text);
  if (!format) throw unrecognised(formatsOf('solution', 'series'), text);
  return format;
}

/** Refuses a large file unless the `screen` of a solution format finds it worth holding in memory. */
export async function screenSolution(source: ByteSource): Promise<void> {
  const formats = formatsOf('solution').filter((format) => format.screen);
  for (const format of formats) if (await format.screen?.(source)) return;
  throw tooManyBytes({
    ...FILE_LIMITS.series,
    bytes: MOST.bytesHeldUnseen,
    name: `anything but ${alternatives(formats.map(({ name }) => name))}`,
  });
}
