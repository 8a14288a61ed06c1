import { type Catalogue, defaultAlignment, holdsSeries, realizedBy, statedFrame, usualFrame } from '../api/catalogue';
import type { AlignmentInput, AlignmentMethod, TrajectoryInput, VelocityInput } from '../api/graphql';
import { listIn, type Route } from '../ui/route';
import { POST_SEISMIC, POST_SEISMIC_CHOICES, type PostSeismic } from './post-seismic';

export const METHODS: readonly AlignmentMethod[] = [
  'HELMERT',
  'MINIMUM_CONSTRAINTS',
  'WEIGHTED_CONSTRAINTS',
  'TIGHT_CONSTRAINTS',
  'FIXED',
];
export const SHOWN = ['positions', 'detrended', 'residuals'] as const;
export const DEFAULT_TABLE = 'default';
export const UNALIGNED = 'none';

/** How a station's history is requested and drawn: the URL's parameters, with their defaults filled in. */
export interface Settings {
  readonly network: string;
  readonly overlays: readonly string[];
  /** `frame:NAME`, `network:NAME` or UNALIGNED. */
  readonly target: string;
  readonly method: AlignmentMethod;
  readonly alignment?: AlignmentInput;
  /**
   * Whether the target and the method are those of the network's default alignment, whose other options then apply too.
   */
  readonly isDefault: boolean;
  /** Whether the positions may be in a frame that can be transformed to the published frames. */
  readonly canTransform: boolean;
  readonly inFrame?: string;
  readonly show: (typeof SHOWN)[number];
  readonly seasonal: ('ANNUAL' | 'SEMI_ANNUAL')[];
  readonly postSeismic: PostSeismic;
  readonly table: string;
  readonly isOfSeries: boolean;
  /** The network's stated frame, if it has one. */
  readonly statedFrame?: string;
}

export function usualTarget(catalogue: Catalogue, network: string): string {
  if (statedFrame(catalogue, network)) return UNALIGNED;
  const other = defaultAlignment(catalogue, network)?.network;
  if (other) return `network:${other}`;
  const frame = usualFrame(catalogue, network);
  return frame ? `frame:${frame}` : UNALIGNED;
}

export function alignmentTo(target: string, method: AlignmentMethod): AlignmentInput | undefined {
  const [, kind, name] = /^(frame|network):(.+)$/.exec(target) ?? [];
  if (!kind) return undefined;
  return kind === 'frame' ? { frame: name, method } : { network: name, method };
}

export function settingsOf(params: Route['params'], catalogue: Catalogue, network: string): Settings {
  const isOfSeries = holdsSeries(catalogue, network);
  const stated = statedFrame(catalogue, network);
  const usual = stated ? undefined : defaultAlignment(catalogue, network);
  const target = isOfSeries ? UNALIGNED : (params.align ?? usualTarget(catalogue, network));
  const method = METHODS.find((one) => one === params.method) ?? usual?.method ?? 'HELMERT';
  const isDefault = method === usual?.method && target === usualTarget(catalogue, network);
  const alignment = isDefault ? usual : alignmentTo(target, method);
  const canTransform = isOfSeries || realizedBy(catalogue, alignment ? alignment.frame : stated) !== undefined;
  return {
    network,
    overlays: listIn(params.overlay).filter((name) => name !== network),
    target,
    method,
    alignment,
    isDefault,
    canTransform,
    inFrame: canTransform ? params.inFrame : undefined,
    show: SHOWN.find((shown) => shown === params.show) ?? 'detrended',
    seasonal: params.seasonal === 'no' ? [] : ['ANNUAL', 'SEMI_ANNUAL'],
    postSeismic: POST_SEISMIC_CHOICES.find((one) => one === params.postSeismic) ?? 'auto',
    table: params.table ?? DEFAULT_TABLE,
    isOfSeries,
    statedFrame: stated,
  };
}

/** The loaded frame whose post-seismic models can be applied to the station's history, if there is one. */
export function modelFrame({ alignment, statedFrame }: Settings, { frames }: Catalogue): string | undefined {
  return alignment ? (alignment.frame ?? undefined) : frames.find(({ name }) => name === statedFrame)?.name;
}

export function trajectoryInput(settings: Settings, catalogue: Catalogue): TrajectoryInput {
  const { seasonal, postSeismic } = settings;
  return { seasonal, ...POST_SEISMIC[postSeismic].input, frame: modelFrame(settings, catalogue) };
}

/**
 * The input of the stack that previews an edit. Undefined if the stack needs a loaded frame and the archive has none.
 */
export function previewInput(settings: Settings, catalogue: Catalogue): VelocityInput | undefined {
  const { network, isOfSeries, alignment, seasonal, postSeismic, table } = settings;
  const frame = settings.statedFrame ?? (isOfSeries ? network : (alignment?.frame ?? usualFrame(catalogue, network)));
  if (frame === undefined) return undefined;
  return { networks: [network], frame, weighting: 'STATION', seasonal, ...POST_SEISMIC[postSeismic].input, table };
}
