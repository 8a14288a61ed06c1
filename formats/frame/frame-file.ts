import { listed } from '../../errors/listed.js';
import type { PostSeismicTerm, Trajectory } from '../../geodesy/coordinates/frame.js';
import { sum } from '../../geodesy/numerics/statistics.js';
import { norm, type Vec3 } from '../../geodesy/numerics/vector.js';
import { SIGMA } from '../input/credible.js';
import { FileError } from '../input/file-error.js';
import { byStation, MOST, requireAtMost } from '../input/limits.js';
import type { StationName } from '../input/station-name.js';
import { withSharedMarkerModels } from './shared-markers.js';

export interface FrameStation extends StationName, Trajectory {}

export interface FrameFile {
  readonly stations: readonly FrameStation[];
  /** The frame's name in the file's header, if the format has a field for it. */
  readonly statedFrame?: string;
  readonly warnings: readonly string[];
}

export interface StationTerm extends PostSeismicTerm, Omit<StationName, 'description'> {}

/** m/yr. The ice at the South Pole moves by 10 m/yr. */
const FASTEST = 100;

export function requireSlow(code: string, velocity: Vec3, line: number): void {
  if (norm(velocity) > FASTEST) throw new FileError(line, `the velocity of ${code} is over ${FASTEST} m/yr.`);
}

export function credibleSigmas(code: string, sigmas: Vec3, line: number): Vec3 {
  const odd = sigmas.find((sigma) => sigma < 0 || sigma > SIGMA.most);
  if (odd !== undefined) throw new FileError(line, `the sigma ${odd} of ${code} is not credible.`);
  return sigmas;
}

/**
 * Attaches post-seismic models to a frame's stations. They are matched by code and DOMES number, or by code and point
 * code if either side has no DOMES number.
 */
export function withPostSeismic(frame: FrameFile, terms: readonly StationTerm[]): FrameFile {
  const byCode = byStation(terms, 'post-seismic terms');
  const attached = sum(frame.stations.map(({ code }) => byCode.get(code)?.length ?? 0));
  requireAtMost(attached, MOST.attachedRows, 'post-seismic terms over all its stations');
  const used = new Set<StationTerm>();
  const replaced = new Set<Trajectory['postSeismic']>();
  const modelled = frame.stations.map((station) => {
    const own = (byCode.get(station.code) ?? []).filter(({ domes, point }) =>
      domes && station.domes ? domes === station.domes : !point || !station.point || point === station.point,
    );
    if (own.length === 0) return station;
    for (const term of own) used.add(term);
    // A model from the separate file replaces one from the frame's own file, so that no motion counts twice.
    replaced.add(station.postSeismic);
    return { ...station, postSeismic: own.map(({ code, point, domes, ...term }) => term) };
  });
  // A second receiver on the same marker loses the replaced model here, and gets the new one below.
  const stations = modelled.map((one) => (replaced.has(one.postSeismic) ? { ...one, postSeismic: [] } : one));
  if (terms.length > 0 && used.size === 0)
    throw new FileError(null, 'none of its post-seismic models is for a station of the frame. Is it the right file?');
  const unused = terms.filter((term) => !used.has(term)).map(({ code }) => code);
  const warning = `Post-seismic models of stations that the frame lacks are left out: ${listed(unused)}.`;
  return withSharedMarkerModels({
    stations,
    warnings: unused.length > 0 ? [...frame.warnings, warning] : frame.warnings,
  });
}
