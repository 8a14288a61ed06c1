// What the reader of a station series gives.
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Mat3, Vec3 } from '../../geodesy/numerics/vector.js';
import type { FileFormat } from '../input/format.js';

export interface SeriesPosition {
  readonly epoch: Epoch;
  readonly xyz: Vec3;
  /** The 3x3 covariance of `xyz`, in m². */
  readonly block: Mat3;
  /** False where the file gives no usable covariance. `block` is then typical of the series. */
  readonly hasSigma: boolean;
}

/** One station's positions at many epochs, already in a frame. */
export interface StationSeries {
  /** The `id` of its format. */
  readonly format: string;
  readonly producer: string;
  readonly code: string;
  readonly description: string | null;
  /** The frame that the header or the file's name states. */
  readonly frame: string | null;
  /** Where the station stood at first: the median of its earliest positions, so that an outlier does not count. */
  readonly xyz: Vec3;
  /** Oldest first. */
  readonly positions: readonly SeriesPosition[];
  readonly warnings: readonly string[];
}

export type SeriesContent = Omit<StationSeries, 'format' | 'producer'>;

/** `rowFormat` makes one for a format with a row of blank-separated fields for each epoch. */
export interface SeriesFormat<Id extends string = string> extends FileFormat<'series'> {
  readonly id: Id;
  /** Who defines the format. This is the default network of its files. */
  readonly producer: string;
  /** The line number of the first row in this format. It decides between formats that recognise the same file. */
  firstRow?(text: Buffer): number | undefined;
  read(text: Buffer, fileName: string): SeriesContent;
}
