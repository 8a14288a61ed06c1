/** One component (east, north or up) of a station's positions, oldest first, in metres. */
export interface Component {
  readonly values: Float64Array;
  readonly sigmas: Float64Array;
}
