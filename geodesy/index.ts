// The `densify/geodesy` library. Every name exported here, and every property of these types, is public and must stay
// compatible.

export type { ErrorCode } from '../errors/codes.js';
export { DensifyError } from '../errors/densify-error.js';
export { type Aligned, type AlignOptions, align } from './alignment/align.js';
export type { Reference } from './alignment/datum.js';
export type { AlignmentMethod, TargetPrecision } from './alignment/methods.js';
export type { Constrained } from './constraints/constrained.js';
export type { Coordinates, Covariance } from './coordinates/covariance.js';
export { enuRotation, fromGeodetic, type Geodetic, toGeodetic } from './coordinates/ellipsoid.js';
export { type Epoch, gpsWeek } from './coordinates/epoch.js';
export { type FrameSegment, type PostSeismicTerm, positionAt, type Trajectory } from './coordinates/frame.js';
export { applyHelmert, type Helmert, type HelmertParameter } from './coordinates/helmert.js';
export type { Weighting } from './coordinates/weighting.js';
export type { Matrix } from './linalg/matrix.js';
export type { Mat3, Vec3 } from './numerics/vector.js';
export { type Point, type Transformation, transformation } from './published/transformation.js';
