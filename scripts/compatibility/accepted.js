// Finds out what a flag or a setting accepts by trying values on its parser, so that rewording its help changes nothing.

/** A value of each kind that some flag or setting takes. */
const SAMPLES = [
  'text',
  '0',
  '1',
  '2.5',
  '-1',
  '2000',
  '65535',
  '2020-06-15',
  '2020-06-15T12:00:00Z',
  'true',
  'false',
  '*',
  '127.0.0.1,10.0.0.0/8',
  'https://a.example,https://b.example',
  'postgres://db.example/archive',
];

/**
 * The message with which a parser refuses a value, if it does.
 * @param {(text: string) => unknown} parse
 * @param {string} text
 */
function refusal(parse, text) {
  try {
    parse(text);
    return undefined;
  } catch (error) {
    return /** @type {Error} */ (error).message;
  }
}

/**
 * The samples and choices that a parser accepts, or undefined if it accepts any text.
 * A parser with fixed choices lists them when it refuses a value, so the words of that message are tried too.
 * @param {(text: string) => unknown} parse
 */
export function acceptedValues(parse) {
  const message = refusal(parse, '?');
  if (message === undefined) return undefined;
  /** @param {string} text */
  const accepts = (text) => refusal(parse, text) === undefined;
  const choices = (message.match(/[a-z][\w-]*/gi) ?? []).filter(accepts);
  // Each choice is also tried twice over, to see whether a list is taken.
  return [...choices, ...[...SAMPLES, ...choices.map((choice) => `${choice},${choice}`)].filter(accepts)];
}

/**
 * @param {string} subject
 * @param {string[] | undefined} values
 */
export const acceptanceFacts = (subject, values) =>
  (values ?? ['any text']).map((value) => `${subject}: accepts ${value}`);
