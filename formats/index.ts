// The `densify/formats` library. What stands here is a promise to its users.

export { readEquipment } from './equipment/read.js';
export { type FrameFile, type FrameStation, withPostSeismic } from './frame/frame-file.js';
export { readPostSeismic } from './frame/post-seismic.js';
export { readFrame } from './frame/read.js';
export type { EquipmentFile, StationHistory } from './input/equipment-history.js';
export { FileError } from './input/file-error.js';
export type { SolutionNotice, SolutionNoticeCode } from './input/solution-notices.js';
export { parseEpoch } from './input/time.js';
export { readEarthquakes } from './lists/earthquakes.js';
export { readSeries, type SeriesPosition, type StationSeries } from './series/read.js';
export { type JumpList, type ListedJump, readDiscontinuities } from './sinex/discontinuities.js';
export { readSinex } from './sinex/read.js';
export type { Parameter, Sinex, SinexHeader, SinexMatrix } from './sinex/sinex.js';
export { readSolution, type SolutionStation, type StationSolution } from './sinex/solution.js';
export { writeSinex } from './sinex/write.js';
export { readStacov } from './stacov/solution.js';
export type { EntryList, JumpListing, PeriodListing } from './tables/entry-list.js';
export { readEntries } from './tables/read.js';
