import { DensifyError } from '../../errors/densify-error.js';
import { inFileLater } from '../../formats/input/file-error.js';
import { plainText } from '../../formats/input/plain-text.js';
import { readPipe, readUserFile } from '../../jobs/1-base/files/read-file.js';
import { Allowance, DEFAULT_LIMITS } from '../../jobs/1-base/workspace/allowance.js';
import { createContext } from '../../schema/core/context.js';
import { startGraphql } from '../graphql/graphql.js';
import { withArchive } from './archive.js';

function parseVariables(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new DensifyError('BAD_USER_INPUT', `--variables is not JSON: ${(error as Error).message}.`);
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw new DensifyError('BAD_USER_INPUT', '--variables must be a JSON object, such as {"ref": "WTZR"}.');
  return value as Record<string, unknown>;
}

/** Runs a query in this process, with the same schema, cost limits and errors as over HTTP. */
export async function queryCommand(file: string, options: { variables?: string; operation?: string }): Promise<void> {
  const bytes =
    file === '-'
      ? await inFileLater('standard input', () => readPipe(process.stdin))
      : (await readUserFile(file)).bytes;
  const query = plainText(bytes).toString();
  const variables = parseVariables(options.variables ?? '{}');
  await withArchive(async ({ workspace, config, log }) => {
    const graphql = await startGraphql(log);
    const allowance = new Allowance(workspace, { ...DEFAULT_LIMITS, ...config.http.limits });
    const contextValue = { ...createContext(workspace, allowance, config.token), log };
    const { body } = await graphql.executeOperation(
      { query, variables, operationName: options.operation },
      { contextValue },
    );
    allowance.end();
    await graphql.stop();
    const { data, errors } = body.kind === 'single' ? body.singleResult : body.initialResult;
    process.stdout.write(`${JSON.stringify({ errors, data }, null, 2)}\n`);
    if (errors) process.exitCode = 1;
  });
}
