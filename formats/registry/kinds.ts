import type { FormatKind } from '../input/format.js';
import { FORMATS } from './formats.js';

/** The union of one kind's registered formats, from which the unions of their ids follow. */
export type Registered<Kind extends FormatKind> = Extract<(typeof FORMATS)[number], { readonly kind: Kind }>;

/** In the order of the registry. */
export function formatsOf<Kind extends FormatKind>(...kinds: readonly Kind[]): Registered<Kind>[] {
  return FORMATS.filter((format): format is Registered<Kind> => kinds.some((kind) => kind === format.kind));
}
