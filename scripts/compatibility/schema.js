import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSchema, findBreakingChanges, parse, print, visit } from 'graphql';

/**
 * The schema that a build serves, without its descriptions.
 * @param {string} root
 */
export async function servedSchema(root) {
  const { schema } = await import(pathToFileURL(join(root, 'dist/schema/index.js')).href);
  // Only the copy of graphql that built a schema can print it.
  const printed = createRequire(join(root, 'package.json'))('graphql').printSchema(schema);
  const bare = visit(parse(printed), { StringValue: (_node, key) => (key === 'description' ? null : undefined) });
  return `${print(bare)}\n`;
}

/**
 * The type and default of every field and argument. graphql's own check lets a default change, and a type tighten.
 * @param {import('graphql').GraphQLSchema} schema
 */
function signatures(schema) {
  /** @type {Map<string, string>} */
  const found = new Map();
  for (const type of Object.values(schema.getTypeMap())) {
    if (!('getFields' in type)) continue;
    for (const field of Object.values(type.getFields())) {
      for (const part of [field, ...(field.args ?? [])]) {
        const name = `${type.name}.${field.name}${part === field ? '' : `(${part.name})`}`;
        const defaultValue = JSON.stringify(part.defaultValue);
        found.set(name, defaultValue === undefined ? `${part.type}` : `${part.type} = ${defaultValue}`);
      }
    }
  }
  return found;
}

/**
 * The ways in which a schema is more than an addition to an earlier one. Both are given in the schema language.
 * @param {string} earlierText
 * @param {string} currentText
 */
export function schemaBreaks(earlierText, currentText) {
  const [earlier, current] = [earlierText, currentText].map((text) => buildSchema(text));
  const currentSignatures = signatures(current);
  return [
    ...findBreakingChanges(earlier, current).map(({ description }) => description),
    ...[...signatures(earlier)]
      .filter(([name, signature]) => (currentSignatures.get(name) ?? signature) !== signature)
      .map(([name, signature]) => `${name} was ${signature}, and is ${currentSignatures.get(name)}.`),
  ];
}
