import { type Catalogue, realizedBy, statedFrame, usualFrame } from '../api/catalogue';
import { alignmentTo, type Settings } from './settings';

type Reading = Pick<Settings, 'alignment' | 'inFrame'>;

/** How another network's series is read, so that it has the datum of the chosen network's. */
export function overlayReading(catalogue: Catalogue, settings: Settings, overlay: string): Reading {
  const { network, alignment, inFrame, target, method } = settings;
  // The target itself is in that datum as it was published.
  if (alignment?.network === overlay) return { inFrame };
  const frame = alignment ? alignment.frame : settings.statedFrame;
  const published = inFrame ?? realizedBy(catalogue, frame);
  const stated = statedFrame(catalogue, overlay);
  if (stated !== undefined && stated === frame) return { inFrame };
  if (published && realizedBy(catalogue, stated)) return { inFrame: published };
  // The reference stations of a default alignment are its network's own, so only the target and the method carry over.
  if (alignment || frame === undefined) return { alignment: alignmentTo(target, method), inFrame };
  const usual = usualFrame(catalogue, overlay);
  return published && realizedBy(catalogue, usual)
    ? { alignment: { frame: usual, method }, inFrame: published }
    : { alignment: { network, method }, inFrame };
}
