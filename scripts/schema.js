// Checks that schema/schema.graphql is what the server serves, and a superset of the core schema. --write updates it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { buildSchema, findBreakingChanges, isInputObjectType, isObjectType, printSchema } from 'graphql';

const PRINTED = 'schema/schema.graphql';
const CORE = '../shared/core-schema.graphql';

/**
 * The type and default of every field and argument. graphql's own check lets a default change, and a type tighten.
 * @param {import('graphql').GraphQLSchema} schema
 * @returns {Map<string, string>}
 */
function signatures(schema) {
  const found = new Map();
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) && !isInputObjectType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      for (const part of [field, ...(field.args ?? [])]) {
        found.set(
          `${type.name}.${field.name}${part === field ? '' : `(${part.name})`}`,
          `${part.type} = ${JSON.stringify(part.defaultValue)}`,
        );
      }
    }
  }
  return found;
}

/** @param {string} printed */
function breaksOfCore(printed) {
  const [core, served] = [readFileSync(CORE, 'utf8'), printed].map((text) => buildSchema(text));
  const now = signatures(served);
  const changed = [...signatures(core)].filter(([name, signature]) => now.get(name) !== signature);
  return [
    ...findBreakingChanges(core, served).map(({ description }) => description),
    ...changed.map(([name, signature]) => `${name} is ${now.get(name)}, and the core has ${signature}.`),
  ];
}

const { schema } = await import(new URL('../dist/schema/index.js', import.meta.url).href);
const printed = `${printSchema(schema)}\n`;
if (process.argv.includes('--write')) writeFileSync(PRINTED, printed);

const problems = readFileSync(PRINTED, 'utf8') === printed ? [] : [`${PRINTED} is out of date. Run: npm run schema`];
if (existsSync(CORE)) problems.push(...breaksOfCore(printed));
else console.warn(`SKIPPED the comparison with the core schema: ${CORE} is absent.`);
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exit(1);
console.log(`${PRINTED} is current${existsSync(CORE) ? ', and breaks nothing in the core schema' : ''}.`);
