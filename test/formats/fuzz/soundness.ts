import { FileError } from '../../../formats/input/file-error.js';

/** No real quantity comes near this bound, and its square and cube are still finite. */
const LARGEST = 1e30;
const [FIRST_TIME, LAST_TIME] = [Date.UTC(1899, 0), Date.UTC(2202, 0)];
const TIMES = /^(.*[eE]poch|start|end|mean|created|from|to|(data|valid)(From|To)|earthquake|preparedAt|updatedAt)$/;
const OPEN_ENDS = { validFrom: -Infinity, validTo: Infinity };

function isSound(value, key, largest) {
  // PostgreSQL stores neither a zero byte nor half a surrogate pair.
  if (typeof value === 'string') return !value.includes('\0') && value.isWellFormed();
  if (typeof value !== 'number' || value === OPEN_ENDS[key]) return true;
  return TIMES.test(key) ? value >= FIRST_TIME && value <= LAST_TIME : Math.abs(value) <= largest;
}

/**
 * Describes the first number in a result that is too large or not finite, time that is out of range, or text that
 * cannot be stored.
 */
export function unsoundIn(value, largest = LARGEST, path = '', key = '') {
  if (typeof value !== 'object' || value === null)
    return isSound(value, key, largest) ? undefined : `${path} is ${JSON.stringify(String(value))}`;
  for (const [name, member] of value instanceof Map ? value : Object.entries(value)) {
    const found = unsoundIn(member, largest, `${path}.${name}`, name);
    if (found) return found;
  }
  return undefined;
}

/**
 * Describes what is wrong with a refusal. Undefined if it is a reader's own error, and names either no line or a line
 * that the file has.
 */
export function unlocated(error, bytes) {
  const isLine = (line) =>
    Number.isInteger(line) && line >= 1 && line <= bytes.toString('latin1').split(/[\r\n]/).length;
  const isLocated =
    error instanceof FileError
      ? error.line === null || isLine(error.line)
      : error.name === 'DensifyError' && isLine(Number(/^line (\d+): /.exec(error.message)?.[1]));
  return isLocated ? unsoundIn(error.message, 0, 'the message') : error.stack.split('\n', 3).join();
}

/** Keeps the first round of each kind of fault. */
export function faultList() {
  const byKind = new Map();
  return {
    add(round, fault) {
      const kind = fault?.replace(/\d+| is .*/g, '');
      if (fault && !byKind.has(kind)) byKind.set(kind, `round ${round}: ${fault.slice(0, 300)}`);
    },
    all: () => [...byKind.values()],
  };
}
