import { type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';
import { sum } from '../../geodesy/numerics/statistics.js';

/** Whether the query asks for a field of such a name anywhere under this one. */
export function asksFor({ fieldNodes, fragments }: GraphQLResolveInfo, name: RegExp): boolean {
  const seen = new Set<SelectionSetNode>();
  const within = (set: SelectionSetNode | undefined): boolean => {
    if (!set || seen.has(set)) return false;
    seen.add(set);
    return set.selections.some((selection) => {
      if (selection.kind === Kind.FRAGMENT_SPREAD) return within(fragments[selection.name.value]?.selectionSet);
      return (selection.kind === Kind.FIELD && name.test(selection.name.value)) || within(selection.selectionSet);
    });
  };
  return fieldNodes.some(({ selectionSet }) => within(selectionSet));
}

/** Aligned sigmas cost a read of the matrices. A trajectory is weighted by them. */
export function asksForSigmas(info: GraphQLResolveInfo): boolean {
  return asksFor(info, /^sigma|^covariance(Xyz|Enu)|^trajectory$/);
}

const counts = new WeakMap<object, number>();

/** How many fields the query asks for under this one, at any depth. */
export function fieldsUnder({ fieldNodes, fragments }: GraphQLResolveInfo): number {
  const within = (set: SelectionSetNode | undefined): number =>
    sum(
      set?.selections.map((selection) =>
        selection.kind === Kind.FRAGMENT_SPREAD
          ? within(fragments[selection.name.value]?.selectionSet)
          : Number(selection.kind === Kind.FIELD) + within(selection.selectionSet),
      ) ?? [],
    );
  const count = counts.get(fieldNodes) ?? sum(fieldNodes.map(({ selectionSet }) => within(selectionSet)));
  counts.set(fieldNodes, count);
  return count;
}
