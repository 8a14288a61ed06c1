// The `densify/formats` library. Every name exported here, and every property of these types, is public and must stay
// compatible.

export { type FrameFile, type FrameStation, withPostSeismic } from './frame/frame-file.js';
export type { EquipmentFile, StationHistory } from './input/equipment-history.js';
export { FileError } from './input/file-error.js';
export type { SolutionNotice, SolutionNoticeCode } from './input/solution-notices.js';
export { parseEpoch } from './input/time.js';
export { readEarthquakes } from './lists/earthquakes.js';
export { readEquipment } from './registry/equipment.js';
export { readFrame, readPostSeismic } from './registry/frames.js';
export { readEntries } from './registry/jump-lists.js';
export { type RecognisedSeries as StationSeries, readSeries } from './registry/series.js';
export type { SeriesPosition } from './series/station-series.js';
export { type JumpList, type ListedJump, readDiscontinuities } from './sinex/discontinuities.js';
export { readSinex } from './sinex/read.js';
export type { Parameter, Sinex, SinexHeader, SinexMatrix } from './sinex/sinex.js';
export { readSolution, type SolutionStation, type StationSolution } from './sinex/solution.js';
export { writeSinex } from './sinex/write.js';
export { readStacov } from './stacov/solution.js';
export type { EntryList, JumpListing, PeriodListing } from './tables/entry-list.js';
