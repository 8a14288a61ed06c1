// Bounds on a query's text. They are checked before GraphQL's validation, some of whose rules take quadratic time.
import { type DocumentNode, type FieldNode, Kind, parse, type SelectionSetNode, visit } from 'graphql';
import { DensifyError } from '../../errors/densify-error.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';

export const SHAPE_LIMITS = {
  tokens: 100_000,
  lines: 20_000,
  definitions: 200,
  variables: 2000,
  /** The arguments of one field, or the fields of one input object. */
  arguments: 100,
  /** The fields of the query, counted with every fragment expanded. */
  fields: 20_000,
  /** How often one field may be repeated in one selection. */
  repeats: 20,
  /**
   * The levels of nesting. The schema's types refer to one another in cycles, so a short query could otherwise ask for
   * the whole archive many times over.
   */
  depth: 15,
  aliases: 1000,
  directives: 1000,
  /** The length of a name. A response repeats an alias for each item of a list. */
  characters: 64,
  /**
   * The fields of an introspection query, which no resolver counts. The standard introspection query has half as many.
   */
  introspection: 500,
};
/**
 * Stops the walk at a fragment that contains itself. It is far deeper than any introspection query, and than the limit
 * `depth`, which GraphQL's validation reports.
 */
const DEEPEST_WALK = 200;

function requireAtMost(what: keyof typeof SHAPE_LIMITS, count = 0, name: string = what): void {
  if (count > SHAPE_LIMITS[what])
    throw new DensifyError(
      'TOO_LARGE',
      `A query may have at most ${SHAPE_LIMITS[what]} ${name}. Split it, or use variables and lists.`,
    );
}

function checkFields({ definitions }: DocumentNode): void {
  const fragments = new Map(
    definitions.flatMap((one) => (one.kind === Kind.FRAGMENT_DEFINITION ? [[one.name.value, one.selectionSet]] : [])),
  );
  const counts = { fields: 0, aliases: 0, introspection: 0 };
  const fieldsOf = (set: SelectionSetNode | undefined, depth: number): FieldNode[] => {
    if (depth > DEEPEST_WALK) requireAtMost('depth', depth, 'levels, and no fragment within itself');
    return (set?.selections ?? []).flatMap((selection) => {
      requireAtMost('fields', ++counts.fields);
      if (selection.kind === Kind.FIELD) return selection;
      const isSpread = selection.kind === Kind.FRAGMENT_SPREAD;
      return fieldsOf(isSpread ? fragments.get(selection.name.value) : selection.selectionSet, depth + 1);
    });
  };
  const walk = (sets: readonly (SelectionSetNode | undefined)[], depth: number, isIntrospection: boolean): void => {
    const fields = sets.flatMap((set) => fieldsOf(set, depth));
    counts.aliases += fields.filter(({ alias }) => alias).length;
    counts.introspection += isIntrospection ? fields.length : 0;
    for (const same of groupBy(fields, ({ alias, name }) => (alias ?? name).value).values()) {
      requireAtMost('repeats', same.length, 'repeats of a field');
      walk(
        same.map(({ selectionSet }) => selectionSet),
        depth + 1,
        isIntrospection || same.some(({ name }) => name.value === '__schema' || name.value === '__type'),
      );
    }
  };
  for (const definition of definitions) {
    Object.assign(counts, { aliases: 0, introspection: 0 });
    if ('selectionSet' in definition) walk([definition.selectionSet], 0, false);
    requireAtMost('aliases', counts.aliases);
    requireAtMost('introspection', counts.introspection, 'fields of introspection');
  }
}

/**
 * Refuses a query that exceeds a limit. A query that cannot be parsed is let through, so that GraphQL reports the
 * syntax error.
 */
export function checkShape(query: string): void {
  requireAtMost('lines', query.split(/\r\n?|\n/, SHAPE_LIMITS.lines + 1).length);
  let document: DocumentNode;
  try {
    document = parse(query, { maxTokens: SHAPE_LIMITS.tokens, noLocation: true });
  } catch {
    return;
  }
  requireAtMost('definitions', document.definitions.length, 'operations and fragments');
  let directives = 0;
  visit(document, {
    enter(node) {
      if (node.kind === Kind.NAME) requireAtMost('characters', node.value.length, 'characters in a name');
      if (node.kind === Kind.DIRECTIVE) requireAtMost('directives', ++directives);
      if (node.kind === Kind.OBJECT) requireAtMost('arguments', node.fields.length, 'fields in an input');
      if ('arguments' in node) requireAtMost('arguments', node.arguments?.length, 'arguments to a field');
      if ('variableDefinitions' in node) requireAtMost('variables', node.variableDefinitions?.length);
    },
  });
  checkFields(document);
}
