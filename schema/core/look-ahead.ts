// What a query asks for below the field that is being resolved.
import {
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  getNamedType,
  isInterfaceType,
  isObjectType,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { sum } from '../../geodesy/numerics/statistics.js';

/** Data that is costly to read, and is loaded only for a query with a field that declares a need for it. */
export type Need = 'sigmas' | 'fullCovariance';

/** The `extensions` of a field whose resolver reads such data. */
export function needs(need: Need): { readonly need: Need } {
  return { need };
}

/** These types load their own data, so their fields need nothing from the result that led to them. */
const SELF_CONTAINED = new Set(['Solution', 'Station', 'Network']);

function collectNeeds({ fieldNodes, fragments, returnType, schema }: GraphQLResolveInfo): Set<unknown> {
  const found = new Set<unknown>();
  const seen = new Set<SelectionSetNode>();
  const visitSet = (set: SelectionSetNode | undefined, type: GraphQLNamedType | null | undefined): void => {
    if (!set || !type || seen.has(set) || SELF_CONTAINED.has(type.name)) return;
    seen.add(set);
    for (const selection of set.selections) visitSelection(selection, type);
  };
  const visitSelection = (selection: SelectionNode, type: GraphQLNamedType): void => {
    if (selection.kind !== Kind.FIELD) {
      const { selectionSet, typeCondition } =
        selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value] : selection;
      visitSet(selectionSet, typeCondition ? schema.getType(typeCondition.name.value) : type);
    } else if (isObjectType(type) || isInterfaceType(type)) {
      // `__typename` has no definition.
      const field = type.getFields()[selection.name.value];
      found.add(field?.extensions.need);
      visitSet(selection.selectionSet, field && getNamedType(field.type));
    }
  };
  for (const { selectionSet } of fieldNodes) visitSet(selectionSet, getNamedType(returnType));
  return found;
}

/** All the items of a list share their `fieldNodes`, so the query is walked once for the whole list. */
const needsByField = new WeakMap<object, Set<unknown>>();

/** Whether any field that the query asks for under this one has declared the need. */
export function isNeeded(info: GraphQLResolveInfo, need: Need): boolean {
  const found = needsByField.get(info.fieldNodes) ?? collectNeeds(info);
  needsByField.set(info.fieldNodes, found);
  return found.has(need);
}

const counts = new WeakMap<object, number>();

/** The number of fields that the query asks for under the current field, at any depth. */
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
