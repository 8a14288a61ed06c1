import { dirname, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import type { z } from 'zod';
import { DensifyError } from '../../errors/densify-error.js';
import { inFile } from '../../formats/input/file-error.js';
import { FILE_LIMITS } from '../../formats/input/limits.js';
import { plainText, withoutZeroByte } from '../../formats/input/plain-text.js';
import { decodeText, quoted } from '../../formats/input/text.js';
import { readUserFile } from '../../jobs/1-base/files/read-file.js';
import type { Chain } from '../../jobs/5-automation/chain/chain.js';
import { assemble } from './assemble.js';
import { ChainFileError, fileShape, keysAt } from './shape.js';

/** The offset in the text of the key at `path`. For a missing key, it is the offset of the nearest enclosing node. */
function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  if (path.length === 0) return 0;
  const [around, key] = [path.slice(0, -1), path.at(-1)];
  const parent = document.getIn(around, true);
  const node = isMap(parent)
    ? parent.items.find((pair) => isScalar(pair.key) && pair.key.value === key)?.key
    : document.getIn(path, true);
  return isNode(node) && node.range ? node.range[0] : offsetOf(document, around);
}

function errorOf(issue: z.core.$ZodIssue, document: Document): ChainFileError {
  const { path } = issue;
  if (issue.code === 'unrecognized_keys')
    return new ChainFileError([...path, issue.keys[0]], `there is no such key. Use ${keysAt(path).join(', ')}`);
  const isMissing =
    issue.code === 'invalid_type' && path.length > 0 && !document.hasIn(path) && typeof path.at(-1) === 'string';
  return new ChainFileError(path, isMissing ? 'it is missing' : issue.message);
}

/** Reads a configuration in YAML or JSON. No message quotes a line of the file, because a URL can hold a secret. */
export function parseChain(bytes: Uint8Array, base: string): Chain {
  const lineCounter = new LineCounter();
  const text = decodeText(withoutZeroByte(plainText(bytes, FILE_LIMITS.settings)));
  const document = parseDocument(text, {
    schema: 'failsafe',
    lineCounter,
    prettyErrors: false,
  });
  const refusal = (offset: number, message: string): DensifyError =>
    new DensifyError('BAD_CONFIGURATION', `line ${lineCounter.linePos(offset).line}: ${message}.`);
  // A schedule or a pattern often starts with *, which YAML reads as the start of an alias.
  const star = /^[^#\r\n\u2028\u2029]*(schedule|pattern): +\*/m.exec(text);
  if (star) throw refusal(star.index, 'a value that starts with * needs quotes');
  const [broken] = [...document.errors, ...document.warnings];
  if (broken) throw refusal(broken.pos[0], `this is not YAML: ${broken.message.replace(/\.$/, '')}`);
  try {
    const { data, error } = fileShape.safeParse(document.toJS());
    if (!data)
      throw errorOf(error.issues.find(({ code }) => code === 'unrecognized_keys') ?? error.issues[0], document);
    return assemble(data, base);
  } catch (error) {
    if (error instanceof ReferenceError) throw refusal(0, `this is not YAML: ${error.message}`);
    if (!(error instanceof ChainFileError)) throw error;
    const key = error.path.findLast((part) => typeof part === 'string');
    throw refusal(offsetOf(document, error.path), `${key === undefined ? '' : `${quoted(key)}: `}${error.message}`);
  }
}

export async function readChain(path: string): Promise<Chain> {
  const { bytes } = await readUserFile(path, path, FILE_LIMITS.settings);
  return inFile(path, () => parseChain(bytes, dirname(resolve(path))));
}
