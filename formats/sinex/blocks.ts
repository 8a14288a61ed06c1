import { FileError } from '../input/file-error.js';
import { webPageHint } from '../input/format.js';
import { FILE_LIMITS, MOST, requireAtMost, tooManyBytes } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { decodeLine, lineEnd, linesOf, quoted, type TextLine } from '../input/text.js';

export interface Block {
  /** Such as SOLUTION/MATRIX_ESTIMATE. */
  readonly name: string;
  /** What follows the name, such as L and COVA. */
  readonly options: readonly string[];
  /** The line number of the block's title. */
  readonly line: number;
  readonly body: Buffer;
}

/** A SINEX file cut into its blocks, none of them read yet. */
export interface BlockFile {
  readonly header: TextLine;
  readonly blocks: readonly Block[];
  /** Whether it has its %ENDSNX. */
  readonly ended: boolean;
  readonly lastLine: number;
}

const [PLUS, MINUS, PERCENT, SPACE] = [...'+-% '].map((character) => character.charCodeAt(0));
const TITLE = /^[+-]([A-Z_]+\/[A-Z0-9_/]+)(.*)/;

/** Bytes. A shorter line in a matrix is almost blank, and counts towards the limit on lines outside matrices. */
const SHORTEST_ROW = 8;

interface OpenBlock extends Omit<Block, 'body'> {
  readonly isMatrix: boolean;
  readonly parts: Buffer[];
}

export function isMatrix(blockName: string): boolean {
  return blockName.includes('MATRIX');
}

export function hasSinexHeader(text: Buffer): boolean {
  return /^%=SNX/i.test(linesOf(text).next().value?.text ?? '');
}

/** Also true of a file without a header line, which starts with a comment or with a block's title. */
export function isSinex(text: Buffer): boolean {
  const first = linesOf(text).next().value?.text ?? '';
  return /^(%=SNX|\*|\+[A-Z]+\/)/i.test(first);
}

export function headerLine(bytes: Buffer, headerOptional: boolean): TextLine {
  const first: TextLine | undefined = linesOf(bytes).next().value;
  if (!first) throw new FileError(null, 'the file is empty.');
  if (hasSinexHeader(bytes) || (headerOptional && isSinex(bytes))) return first;

  throw new FileError(
    first.number,
    `this is not a SINEX file: it starts with ${quoted(first.text)}, not %=SNX.${webPageHint(first.text)}`,
  );
}

/** Cuts a file's text into blocks, a piece of whole lines at a time. */
export class BlockSplitter {
  lastLine = 0;
  private header: TextLine | undefined;
  private readonly blocks: Block[] = [];
  private open: OpenBlock | undefined;
  private ended = false;
  /** The count and size of the lines that are not rows of a matrix. */
  private readonly outline = { lines: 0, bytes: 0 };

  /** If matrices are 'passed over', their blocks get an empty body, and no reference to a piece of the text is kept. */
  constructor(
    private readonly matrices: 'kept' | 'passed over',
    private readonly headerOptional = false,
  ) {}

  get isInMatrix(): boolean {
    return this.open?.isMatrix ?? false;
  }

  add(bytes: Buffer): void {
    this.header ??= headerLine(bytes, this.headerOptional);
    let bodyStart = 0;
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      if (this.isInMatrix) start = this.passRows(bytes, start);
      if (start >= bytes.length) break;
      end = lineEnd(bytes, start);
      this.count(end + 1 - start);
      const [first, { open }] = [bytes[start], this];
      if (first !== PLUS && first !== PERCENT && first !== (open ? MINUS : SPACE)) continue;
      const text = decodeLine(bytes, start, end).toUpperCase();
      if (!open) {
        this.readOutside(text);
        bodyStart = end + 1;
      } else if (this.closes(open, text)) {
        this.keep(open, bytes.subarray(bodyStart, start));
        const { name, options, line, parts } = open;
        this.blocks.push({ name, options, line, body: parts.length === 1 ? parts[0] : Buffer.concat(parts) });
        requireAtMost(this.blocks.length, MOST.blocks, 'blocks', line);
        this.open = undefined;
      }
    }
    if (this.open) this.keep(this.open, bytes.subarray(bodyStart));
  }

  /** The blocks that have been closed. */
  soFar(): BlockFile {
    const { header, blocks, ended, lastLine } = this;
    if (!header) throw new FileError(null, 'the file is empty.');
    return { header, blocks, ended, lastLine };
  }

  finish(): BlockFile {
    if (!this.open) return this.soFar();
    throw new FileError(
      this.lastLine,
      `the file ends inside block ${this.open.name}, opened at line ${this.open.line}. It was cut short: fetch it again.`,
    );
  }

  /** Skips the rows of a matrix, and returns the offset of the first line that is not one. */
  private passRows(bytes: Buffer, from: number): number {
    let [start, rows] = [from, 0];
    for (; start < bytes.length; rows++) {
      const first = bytes[start];
      const end = lineEnd(bytes, start);
      if (first === PLUS || first === MINUS || first === PERCENT || end - start < SHORTEST_ROW) break;
      start = end + 1;
    }
    this.lastLine += rows;
    return start;
  }

  private count(bytes: number): void {
    this.lastLine++;
    this.outline.bytes += bytes;
    if (this.outline.bytes > FILE_LIMITS.outline.bytes) throw tooManyBytes(FILE_LIMITS.outline, this.lastLine);
    requireAtMost(++this.outline.lines, FILE_LIMITS.outline.lines, 'lines outside its matrices', this.lastLine);
  }

  private keep({ parts, isMatrix }: OpenBlock, part: Buffer): void {
    if (this.matrices === 'kept') parts.push(part);
    else if (!isMatrix) parts.push(Buffer.from(part));
  }

  /**
   * Writers misspell closing titles (ACKNOWLEDGMENTS, ACKNOWLEDGEMENTS), so any closing title closes the open block.
   * FILE/COMMENT holds free text, and is closed only by its own title.
   */
  private closes({ name, line }: OpenBlock, text: string): boolean {
    const title = TITLE.exec(text);
    const isComment = name === 'FILE/COMMENT';
    if (title && text[0] === '-' && (!isComment || title[1] === name)) return true;
    if (!isComment && (title || text[0] === '%'))
      throw new FileError(
        this.lastLine,
        `block ${name}, opened at line ${line}, is not closed before ${quoted(text)}.`,
      );
    return false;
  }

  private readOutside(text: string): void {
    const line = this.lastLine;
    const [, name, rest] = TITLE.exec(text) ?? [];
    if (text.startsWith('%=SNX') && line !== this.header?.number)
      throw new FileError(line, 'a second SINEX file starts here. Split the file in two.');
    if (text.startsWith('%ENDSNX')) this.ended = true;
    else if (name)
      this.open = { name, options: rest.split(/\s+/, 40).filter(Boolean), line, isMatrix: isMatrix(name), parts: [] };
    else if (!this.ended && /^ +\d+ +(\d+|STA[XYZ]) /.test(text))
      throw new FileError(
        line,
        'this data line stands outside any block. A block title is missing or damaged above it.',
      );
  }
}

/** Discontinuity lists and post-seismic models circulate without a header line, hence `headerOptional`. */
export function splitBlocks(input: Uint8Array, headerOptional = false): BlockFile {
  const splitter = new BlockSplitter('kept', headerOptional);
  splitter.add(plainText(input, FILE_LIMITS.sinex));
  return splitter.finish();
}

/** The data lines of every block of that name. */
export function dataLines({ blocks }: BlockFile, name: string): TextLine[] {
  return blocks
    .filter((block) => block.name === name)
    .flatMap((block) => [...linesOf(block.body, block.line + 1)])
    .filter(({ text }) => !text.startsWith('*'));
}
