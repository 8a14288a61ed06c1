// Checks that schema/schema.graphql is what the server serves, and a superset of the core schema. --write updates the file.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { printSchema } from 'graphql';
import { schemaBreaks } from './compatibility/schema.js';

const PRINTED = 'schema/schema.graphql';
const CORE = '../shared/core-schema.graphql';

const { schema } = await import(new URL('../dist/schema/index.js', import.meta.url).href);
const printed = `${printSchema(schema)}\n`;
if (process.argv.includes('--write')) writeFileSync(PRINTED, printed);

const problems = readFileSync(PRINTED, 'utf8') === printed ? [] : [`${PRINTED} is out of date. Run: npm run schema`];
if (existsSync(CORE))
  problems.push(...schemaBreaks(readFileSync(CORE, 'utf8'), printed).map((line) => `Against the core schema: ${line}`));
else console.warn(`SKIPPED the comparison with the core schema: ${CORE} is absent.`);
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exit(1);
console.log(`${PRINTED} is current${existsSync(CORE) ? ', and breaks nothing in the core schema' : ''}.`);
