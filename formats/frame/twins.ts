import { listed } from '../../errors/listed.js';
import type { FrameFile } from './frame-file.js';

/**
 * A list of post-seismic models names each marker once. A second receiver on that marker has the same linear part in the
 * frame, and without the model it would be off by the whole motion: 29 cm for AREV in ITRF2014.
 */
export function withTwinsModels({ stations, warnings }: FrameFile): FrameFile {
  const modelled = new Map(
    stations.flatMap((one) => (one.domes && one.postSeismic.length > 0 ? [[one.domes, one]] : [])),
  );
  const lent: string[] = [];
  const all = stations.map((station) => {
    const twin = station.domes && station.postSeismic.length === 0 && modelled.get(station.domes);
    if (!twin) return station;
    lent.push(`${station.code} from ${twin.code}`);
    return { ...station, postSeismic: twin.postSeismic };
  });
  const warning = `These take the post-seismic model of a station with their DOMES number: ${listed(lent)}.`;
  return { stations: all, warnings: lent.length > 0 ? [...new Set([...warnings, warning])] : warnings };
}
