import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { DensifyError } from '../../errors/densify-error.js';
import { FileError } from '../input/file-error.js';
import { FILE_LIMITS } from '../input/limits.js';
import { plainText, withoutZeroByte } from '../input/plain-text.js';
import { quoted } from '../input/text.js';

const USUAL = 'windows-1252';
const OTHERS = ['cp850', 'macintosh', 'windows-1250', 'windows-1251'];
/** Signs that a text was decoded with the wrong code page. */
const GARBLED = new RegExp(
  [
    // A symbol that does not occur in notes, or one that does occur but stands inside a word.
    '[^\\p{ASCII}\\p{L}°±µ²³×£€§«»¿¡‘’“”„–—…•·´½\\u00a0]|[ƒˆ]',
    '\\p{L}[°±²³×£€§«»¿¡“”„…•·½]\\p{L}',
    // An accented capital inside a word, adjacent letters of two scripts, or four non-ASCII characters in a row that
    // are not Cyrillic.
    '\\p{Ll}(?!\\p{ASCII})\\p{Lu}|\\p{L}(?!\\p{ASCII})\\p{Lu}\\p{Ll}',
    '\\p{sc=Latin}\\p{sc=Cyrillic}|\\p{sc=Cyrillic}\\p{sc=Latin}',
    '[^\\p{ASCII}\\p{sc=Cyrillic}]{4}',
  ].join('|'),
  'u',
);
const ADVICE = 'Name its encoding, such as windows-1250, cp850 or macintosh, or save it as UTF-8.';

function sample(text: string, at: number): { line: number; words: string } {
  return { line: text.slice(0, at).split('\n').length, words: quoted(text.slice(Math.max(0, at - 15), at + 15)) };
}

/**
 * Chooses Windows-1252 if the text is not garbled in it. Otherwise it chooses among the other code pages, provided that
 * all those in which the text is not garbled give the same text.
 */
function guess(bytes: Buffer): string | undefined {
  if (!GARBLED.test(iconv.decode(bytes, USUAL))) return USUAL;
  let sound: { name: string; text: string } | undefined;
  for (const name of OTHERS) {
    const text = iconv.decode(bytes, name);
    if (GARBLED.test(text)) continue;
    if (sound && sound.text !== text) return undefined;
    sound = { name, text };
  }
  return sound?.name;
}

/**
 * UTF-8 and UTF-16 are recognised by their bytes. Nothing in a file says which code page it has, so a guess gets a
 * warning.
 */
export function decodeSheet(input: Uint8Array, encoding?: string): { text: string; warnings: string[] } {
  if (encoding !== undefined && !iconv.encodingExists(encoding))
    throw new DensifyError('BAD_USER_INPUT', `The encoding ${quoted(encoding)} is unknown. ${ADVICE}`);
  const bytes = withoutZeroByte(plainText(input, FILE_LIMITS.list));
  if (isUtf8(bytes)) return { text: bytes.toString(), warnings: [] };
  const chosen = encoding ?? guess(bytes);
  const text = iconv.decode(bytes, chosen ?? USUAL);
  const garbled = text.search(chosen === undefined ? GARBLED : /\ufffd/);
  if (garbled >= 0) {
    const { line, words } = sample(text, garbled);
    throw new FileError(line, `the file is not UTF-8, and as ${chosen ?? USUAL} it reads ${words}. ${ADVICE}`);
  }
  const { line, words } = sample(text, text.search(/\P{ASCII}/u));
  const warning = `The file is not UTF-8, and is read as ${chosen}: line ${line} has ${words}. Is that wrong? ${ADVICE}`;
  return { text, warnings: encoding === undefined ? [warning] : [] };
}
