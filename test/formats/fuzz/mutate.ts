// Seeded damage to a file. Text is handled as Latin-1, so that a character is a byte.
import { seededRandom } from '../../../geodesy/numerics/random.js';

/** DENSIFY_FUZZ_FACTOR multiplies the number of rounds, and DENSIFY_FUZZ_SEED gives different mutations. */
const FACTOR = Number(process.env.DENSIFY_FUZZ_FACTOR ?? 1);
const SEED = process.env.DENSIFY_FUZZ_SEED ?? '';
export const TIMEOUT = 120_000 * Math.max(1, FACTOR);

const NUMBERS = [
  ...'NaN Infinity -Infinity 1e999 -1e999 1e308 -1.7e308 1e200 1e155 1e80 1e30 1e-30 1e-160 1e-320'.split(' '),
  ...'0 -0 0.0 -1 1 2 1.5 9999 99999 999999 2147483648 9007199254740993 0x10 1,5 . - 1e'.split(' '),
  '9'.repeat(400),
  `${'9'.repeat(200)}.0`,
  '',
];
const WORDS = [
  ...'00:000:00000 99:999:99999 0000:001:00000 9999:365:00000 0000-00-00 9999-12-31 24:00:60 ---- **** " \' , ; % + -'.split(
    ' ',
  ),
  ...'__proto__ constructor toString L U COVA CORR INFO STAX VELX XPO ALOG_E [ { &a *a ! \\'.split(' '),
  ...['\0', '\t', '\r', '\x1a', '\xff', '\xc3\x9f', '\xe2\x80\xa8', '\xf0\x9f\x9b\xb0', '\xef\xbb\xbf', ''],
];

function dice(...labels) {
  const random = seededRandom(SEED, ...labels);
  const below = (count) => Math.floor(random.uniform(0, count));
  return { below, pick: (items) => items[below(items.length)] };
}

const put = (text, at, length, insert) => text.slice(0, at) + insert + text.slice(at + length);

/** Replaces one match. Half of the time the replacement has the same width, so that fixed columns stay in place. */
function replaceOne(text, pattern, make, { below, pick }) {
  const match = pick([...text.matchAll(pattern)]);
  if (!match) return text;
  const [old] = match;
  const made = make(old);
  return put(text, match.index, old.length, below(2) ? made : made.padStart(old.length).slice(0, old.length));
}

function onLines(change) {
  return (text, { below }) => {
    const lines = text.split('\n');
    change(lines, below(lines.length), below(lines.length), below);
    return lines.join('\n');
  };
}

const NUMBER = /-?\d*\.?\d+(E[-+]\d+)?/gi;
const FIELD = /[^\s,]+/g;

export const BYTE_MUTATIONS = [
  (text, { below }) => put(text, below(text.length), 1, String.fromCharCode(below(256))),
  (text, { below }) => put(text, below(text.length), 0, String.fromCharCode(below(256))),
  (text, { below }) => put(text, below(text.length), 1 + below(20), ''),
  (text, { below }) => text.slice(0, below(text.length)),
  (text, { below, pick }, others) => text.slice(0, below(text.length)) + pick(others).slice(below(text.length)),
];

const MUTATIONS = [
  ...BYTE_MUTATIONS,
  (text, { below, pick }) => put(text, below(text.length), 1, pick(WORDS)),
  (text, die) => replaceOne(text, NUMBER, () => die.pick(NUMBERS), die),
  (text, die) => replaceOne(text, /-?\d*\.\d+(E[-+]\d+)?/gi, () => die.pick(NUMBERS), die),
  (text, die) => replaceOne(text, /E[-+]\d+/gi, () => `E${die.pick('+-')}${die.pick([15, 40, 99, 160, 300])}`, die),
  (text, die) => replaceOne(text, NUMBER, (old) => (old[0] === '-' ? old.slice(1) : `-${old}`), die),
  (text, die) => replaceOne(text, /\d/g, () => String(die.below(10)), die),
  (text, die) => replaceOne(text, FIELD, () => die.pick(WORDS), die),
  (text, die) => replaceOne(text, FIELD, () => die.pick(text.match(FIELD)), die),
  (text, { pick }) => text.replaceAll(pick(text.match(FIELD) ?? ['x']), pick([...NUMBERS, ...WORDS])),
  onLines((lines, at) => lines.splice(at, 1)),
  onLines((lines, at, from) => lines.splice(at, 0, lines[from])),
  onLines((lines, at, from) => lines.splice(at, 0, ...lines.splice(from, 1))),
  onLines((lines, at, _, below) => lines.splice(at, 1 + below(12))),
  onLines((lines, at, from, below) => lines.splice(at, 0, ...lines.slice(from, from + below(12)))),
  onLines((lines, at, _, below) => lines.splice(at, 1, lines[at].slice(0, below(lines[at].length)))),
];

/** Each mutant is one of the samples after one to three mutations. The same `name` always gives the same mutants. */
export function* mutants(name, samples, rounds, mutations = MUTATIONS) {
  const texts = samples.map((sample) => Buffer.from(sample).toString('latin1'));
  for (let round = 0; round < rounds * FACTOR; round++) {
    const die = dice(name, round);
    let text = die.pick(texts);
    for (let left = die.pick([1, 1, 2, 3]); left > 0; left--) text = die.pick(mutations)(text, die, texts);
    yield { round, bytes: Buffer.from(text, 'latin1') };
  }
}
