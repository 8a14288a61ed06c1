import { listed } from '../../errors/listed.js';
import type { FrameFile } from './frame-file.js';

/**
 * Gives a station without a post-seismic model the model of another station with its DOMES number. A list of models
 * names each marker once. A second receiver on that marker has the same linear part in the frame, and without the model
 * it would be off by the whole post-seismic motion: 29 cm for AREV in ITRF2014.
 */
export function withSharedMarkerModels({ stations, warnings }: FrameFile): FrameFile {
  const modelled = new Map(
    stations.flatMap((one) => (one.domes && one.postSeismic.length > 0 ? [[one.domes, one]] : [])),
  );
  const lent: string[] = [];
  const all = stations.map((station) => {
    const lender = station.domes && station.postSeismic.length === 0 && modelled.get(station.domes);
    if (!lender) return station;
    lent.push(`${station.code} from ${lender.code}`);
    return { ...station, postSeismic: lender.postSeismic };
  });
  const warning = `These stations take the post-seismic model of another station with the same DOMES number: ${listed(lent)}.`;
  return { stations: all, warnings: lent.length > 0 ? [...new Set([...warnings, warning])] : warnings };
}
