import type { VelocityInput } from '../api/graphql';
import { listIn, type Route } from '../ui/route';

/** Where the map's velocities come from. The URL's parameters record it. */
type FieldOrigin =
  | { readonly kind: 'saved'; readonly name: string }
  | { readonly kind: 'job'; readonly id: string }
  | { readonly kind: 'request'; readonly input: VelocityInput }
  | { readonly kind: 'none' };

export type FieldSource = FieldOrigin & { readonly inFrame?: string };

export function frameVariables({ inFrame = '' }: FieldSource): { inFrame: string; isTransformed: boolean } {
  return { inFrame, isTransformed: inFrame !== '' };
}

export const NO_ARROWS = 'none';

/** Pass this to `setParams` to remove an estimate from the URL. */
export const NO_ESTIMATE = { job: undefined, stack: undefined, frame: undefined };

/** The URL parameter `pick` separates station ids with spaces, because an id can contain a comma. */
export const pickedIn = (param: string | undefined): string[] => param?.split(' ').filter(Boolean) ?? [];

export function estimateInput(networks: readonly string[], frame: string, stations: readonly string[]): VelocityInput {
  return {
    networks: [...networks],
    frame,
    stations: [...stations],
    weighting: 'STATION',
    seasonal: ['ANNUAL'],
    postSeismic: 'ESTIMATE',
    realisticSigmas: true,
  };
}

export function sourceOf(
  { job, stack, frame, pick, saved, inFrame, earthquake }: Route['params'],
  savedNames: readonly string[],
): FieldSource {
  if (earthquake) return { kind: 'none' };
  if (job) return { kind: 'job', id: job, inFrame };
  if (stack && frame && pick)
    return { kind: 'request', input: estimateInput(listIn(stack), frame, pickedIn(pick)), inFrame };
  const name = saved ?? savedNames.at(0) ?? NO_ARROWS;
  return name === NO_ARROWS ? { kind: 'none' } : { kind: 'saved', name, inFrame };
}
