import { type Catalogue, realizedBy, statedFrame, usualFrame } from '../api/catalogue';
import { alignmentTo, type Settings } from './settings';

type DatumSettings = Pick<Settings, 'alignment' | 'inFrame'>;

/**
 * The alignment and the transformation that put an overlaid network's positions in the same datum as the chosen
 * network's.
 */
export function overlayDatum(catalogue: Catalogue, settings: Settings, overlay: string): DatumSettings {
  const { network, alignment, inFrame, target, method } = settings;
  // If the overlaid network is the alignment's target, its published positions already have that datum.
  if (alignment?.network === overlay) return { inFrame };
  const frame = alignment ? alignment.frame : settings.statedFrame;
  const published = inFrame ?? realizedBy(catalogue, frame);
  const stated = statedFrame(catalogue, overlay);
  if (stated !== undefined && stated === frame) return { inFrame };
  if (published && realizedBy(catalogue, stated)) return { inFrame: published };
  // A default alignment's reference stations belong to its own network, so the overlay takes only the target and the
  // method.
  if (alignment || frame === undefined) return { alignment: alignmentTo(target, method), inFrame };
  const usual = usualFrame(catalogue, overlay);
  return published && realizedBy(catalogue, usual)
    ? { alignment: { frame: usual, method }, inFrame: published }
    : { alignment: { network, method }, inFrame };
}
