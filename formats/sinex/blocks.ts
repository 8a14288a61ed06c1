import { FileError } from '../file-error.js';
import { decodeLine, type Line, lineEnd, linesOf, plainText, quoted } from '../text.js';

export interface Block {
  /** Such as SOLUTION/MATRIX_ESTIMATE. */
  readonly name: string;
  /** What follows the name, such as L and COVA. */
  readonly options: readonly string[];
  /** Of the title. */
  readonly line: number;
  readonly body: Buffer;
}

/** A SINEX file cut into its blocks, none of them read yet. */
export interface BlockFile {
  readonly header: Line;
  readonly blocks: readonly Block[];
  /** Whether it has its %ENDSNX. */
  readonly ended: boolean;
  readonly lastLine: number;
}

const [PLUS, MINUS, PERCENT, SPACE] = [...'+-% '].map((character) => character.charCodeAt(0));
const TITLE = /^[+-]([A-Z_]+\/[A-Z0-9_/]+)(.*)/;

export function isSinex(text: Buffer): boolean {
  const first = linesOf(text).next().value?.text ?? '';
  return /^(%=SNX|\*|\+[A-Z]+\/)/i.test(first);
}

export function headerLine(bytes: Buffer, headerOptional: boolean): Line {
  const first: Line | undefined = linesOf(bytes).next().value;
  if (!first) throw new FileError(null, 'the file is empty.');
  if (/^%=SNX/i.test(first.text) || (headerOptional && isSinex(bytes))) return first;
  const hint = /^\s*</.test(first.text) ? ' It looks like a web page: the download may have needed a login.' : '';
  throw new FileError(
    first.number,
    `this is not a SINEX file: it starts with ${quoted(first.text)}, not %=SNX.${hint}`,
  );
}

/** Discontinuity lists and post-seismic models circulate without a header line, hence `headerOptional`. */
export function splitBlocks(input: Uint8Array, headerOptional = false): BlockFile {
  const bytes = plainText(input);
  const header = headerLine(bytes, headerOptional);
  const blocks: Block[] = [];
  let open: (Omit<Block, 'body'> & { start: number }) | undefined;
  let ended = false;
  let number = 0;
  for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
    end = lineEnd(bytes, start);
    number++;
    const first = bytes[start];
    if (
      open
        ? first !== PLUS && first !== MINUS && first !== PERCENT
        : first !== PLUS && first !== PERCENT && first !== SPACE
    )
      continue;
    const text = decodeLine(bytes, start, end).toUpperCase();
    const title = TITLE.exec(text);
    if (open) {
      // Writers misspell closing titles (ACKNOWLEDGMENTS, ACKNOWLEDGEMENTS), so any title closes, except in free text.
      const isComment = open.name === 'FILE/COMMENT';
      if (title && first === MINUS && (!isComment || title[1] === open.name)) {
        blocks.push({
          name: open.name,
          options: open.options,
          line: open.line,
          body: bytes.subarray(open.start, start),
        });
        open = undefined;
      } else if (!isComment && (title || first === PERCENT)) {
        throw new FileError(
          number,
          `block ${open.name}, opened at line ${open.line}, is not closed before ${quoted(text)}.`,
        );
      }
    } else if (text.startsWith('%=SNX') && number !== header.number) {
      throw new FileError(number, 'a second SINEX file starts here. Split the file in two.');
    } else if (text.startsWith('%ENDSNX')) ended = true;
    else if (title)
      open = { name: title[1], options: title[2].split(/\s+/).filter(Boolean), line: number, start: end + 1 };
    else if (first === SPACE && !ended && /^ +\d+ +(\d+|STA[XYZ]) /.test(text)) {
      throw new FileError(
        number,
        'this data line stands outside any block. A block title is missing or damaged above it.',
      );
    }
  }
  if (open)
    throw new FileError(
      number,
      `the file ends inside block ${open.name}, opened at line ${open.line}. It was cut short: fetch it again.`,
    );
  return { header, blocks, ended, lastLine: number };
}

/** The data lines of every block of that name. */
export function dataLines({ blocks }: BlockFile, name: string): Line[] {
  return blocks
    .filter((block) => block.name === name)
    .flatMap((block) => [...linesOf(block.body, block.line + 1)])
    .filter(({ text }) => !text.startsWith('*'));
}
