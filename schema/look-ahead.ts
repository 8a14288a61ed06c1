import { type GraphQLResolveInfo, Kind, type SelectionSetNode } from 'graphql';

/** Whether the query asks for a sigma anywhere under this field. Aligned sigmas cost a read of the matrices. */
export function asksForSigmas({ fieldNodes, fragments }: GraphQLResolveInfo): boolean {
  const seen = new Set<SelectionSetNode>();
  const within = (set: SelectionSetNode | undefined): boolean => {
    if (!set || seen.has(set)) return false;
    seen.add(set);
    return set.selections.some((selection) => {
      if (selection.kind === Kind.FRAGMENT_SPREAD) return within(fragments[selection.name.value]?.selectionSet);
      return (
        (selection.kind === Kind.FIELD && selection.name.value.startsWith('sigma')) || within(selection.selectionSet)
      );
    });
  };
  return fieldNodes.some(({ selectionSet }) => within(selectionSet));
}
