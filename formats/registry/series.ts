import { unrecognised } from '../input/format.js';
import { FILE_LIMITS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import type { StationSeries } from '../series/station-series.js';
import { formatsOf, type Registered } from './kinds.js';

/** The library exports this as `StationSeries`. */
export interface RecognisedSeries extends StationSeries {
  readonly format: Registered<'series'>['id'];
}

/** If a file has rows of several formats, its first row decides. */
export function findSeriesFormat(text: Buffer): Registered<'series'> | undefined {
  const firstRowOf = (format: Registered<'series'>): number => format.firstRow?.(text) ?? 0;
  return formatsOf('series')
    .filter((format) => format.recognises(text))
    .sort((a, b) => firstRowOf(a) - firstRowOf(b))[0];
}

/** Reads a station series in any registered format. Some formats name their station or frame only in `fileName`. */
export function readSeries(bytes: Uint8Array, fileName = ''): RecognisedSeries {
  const text = plainText(bytes, FILE_LIMITS.series);
  const format = findSeriesFormat(text);
  if (!format) throw unrecognised(formatsOf('series'), text);
  return { format: format.id, producer: format.producer, ...format.read(text, fileName) };
}
