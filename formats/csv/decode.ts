import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { DensifyError } from '../../geodesy/error.js';
import { FileError } from '../file-error.js';
import { plainText, quoted } from '../text.js';

const USUAL = 'windows-1252';
/** What other code pages look like in that one: a stray symbol or capital inside a word, or a run without a plain letter. */
const GARBLED =
  /\ufffd|\p{L}[ƒ„…†‡ˆ‰‹›˜™¢-©«-¯±³¶¸-¾×÷”“]\p{L}|\p{Ll}[ŠŒŽŸÀ-ÖØ-Þ]|\p{L}[ŠŒŽŸÀ-ÖØ-Þ]\p{Ll}|[^ -~\s]{4}/u;
const ADVICE = 'Name its encoding, such as windows-1250, cp850 or macintosh, or save it as UTF-8.';

function sample(text: string, at: number): { line: number; words: string } {
  return { line: text.slice(0, at).split('\n').length, words: quoted(text.slice(Math.max(0, at - 15), at + 15)) };
}

/** UTF-8 and UTF-16 are known by their bytes. Nothing in a file says which code page it has, so a guess gets a warning. */
export function decodeText(input: Uint8Array, encoding?: string): { text: string; warnings: string[] } {
  if (encoding !== undefined && !iconv.encodingExists(encoding))
    throw new DensifyError('BAD_USER_INPUT', `The encoding ${quoted(encoding)} is unknown. ${ADVICE}`);
  const bytes = plainText(input);
  if (isUtf8(bytes)) return { text: bytes.toString(), warnings: [] };
  const text = iconv.decode(bytes, encoding ?? USUAL);
  const garbled = text.search(encoding === undefined ? GARBLED : /\ufffd/);
  if (garbled >= 0) {
    const { line, words } = sample(text, garbled);
    throw new FileError(line, `the file is not UTF-8, and as ${encoding ?? USUAL} it reads ${words}. ${ADVICE}`);
  }
  const { line, words } = sample(text, text.search(/\P{ASCII}/u));
  const doubt = `The file is not UTF-8, and is read as ${USUAL}: line ${line} has ${words}. Is that wrong? ${ADVICE}`;
  return { text, warnings: encoding === undefined ? [doubt] : [] };
}
