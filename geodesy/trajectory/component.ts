/** East, north or up of one station's series, oldest first, in metres. */
export interface Component {
  readonly values: Float64Array;
  readonly sigmas: Float64Array;
}
