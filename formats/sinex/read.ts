import { sum } from '../../geodesy/numerics/statistics.js';
import { FileError } from '../input/file-error.js';
import { parseNumber, printable, type TextLine } from '../input/text.js';
import { type BlockFile, dataLines, isMatrix, splitBlocks } from './blocks.js';
import { readHeader } from './header.js';
import { matrixLayout, readMatrix } from './matrix.js';
import { readParameters } from './parameters.js';
import type { Parameter, Sinex, SinexMatrix } from './sinex.js';
import { readSites, readSpans } from './sites.js';

function readStatistics(lines: readonly TextLine[]): Record<string, number> {
  return Object.fromEntries(
    lines.flatMap(({ text, number }) => {
      const name = printable(text.slice(1, 31)).toUpperCase();
      const value = parseNumber(text.slice(31).trim().split(/\s+/)[0]);
      if (value === undefined && name === 'VARIANCE FACTOR')
        throw new FileError(number, 'the variance factor is not a number.');
      return value === undefined ? [] : [[name, value]];
    }),
  );
}

/** Reads everything but the matrices, which make up most of a file. */
export function readOutline(file: BlockFile): Sinex {
  const { parameterCount, ...header } = readHeader(file.header);
  const [estimates, apriori, normalVector] = ['ESTIMATE', 'APRIORI', 'NORMAL_EQUATION_VECTOR'].map((name) =>
    readParameters(dataLines(file, `SOLUTION/${name}`)),
  );
  const count = estimates.length || normalVector.length;
  const warnings: string[] = [];
  if (!file.ended) warnings.push('The file has no %ENDSNX line, so it may have been cut short.');
  if (parameterCount !== count)
    warnings.push(`The header counts ${parameterCount ?? 'no'} parameters, and the file holds ${count}.`);
  if (Number(header.version) > 2.02) warnings.push(`SINEX ${header.version} is read as 2.02.`);
  return {
    header,
    comments: dataLines(file, 'FILE/COMMENT').map(({ text }) => printable(text)),
    sites: readSites(dataLines(file, 'SITE/ID')),
    spans: readSpans(dataLines(file, 'SOLUTION/EPOCHS')),
    statistics: readStatistics(dataLines(file, 'SOLUTION/STATISTICS')),
    estimates,
    apriori,
    normalVector,
    warnings,
  };
}

function matrixNamed(file: BlockFile, name: string, parameters: readonly Parameter[]): SinexMatrix | undefined {
  const written = sum(file.blocks.map((block) => (isMatrix(block.name) ? block.body.length : 0)));
  const layout = matrixLayout(parameters, written);
  let first: SinexMatrix | undefined;
  for (const block of file.blocks) {
    const matrix = block.name === name ? readMatrix(block, layout) : undefined;
    if (first && matrix)
      throw new FileError(matrix.line, `${name} is given twice; the first is at line ${first.line}. Remove one.`);
    first ??= matrix;
  }
  return first;
}

export function addMatrices(file: BlockFile, outline: Sinex): Sinex {
  const estimateMatrix = matrixNamed(file, 'SOLUTION/MATRIX_ESTIMATE', outline.estimates);
  const aprioriMatrix = matrixNamed(file, 'SOLUTION/MATRIX_APRIORI', outline.apriori);
  const normalMatrix = matrixNamed(file, 'SOLUTION/NORMAL_EQUATION_MATRIX', outline.normalVector);
  if (!file.ended && outline.apriori.length > 0 && estimateMatrix && !aprioriMatrix) {
    throw new FileError(
      file.lastLine,
      'the file has a priori values and a covariance, but neither MATRIX_APRIORI nor %ENDSNX. It may have been cut and lost its constraints: fetch it again.',
    );
  }
  return { ...outline, estimateMatrix, aprioriMatrix, normalMatrix };
}

/** Reads SINEX 1.00 to 2.02: plain, gzip or .Z. Throws a FileError that names the line. */
export function readSinex(bytes: Uint8Array): Sinex {
  const file = splitBlocks(bytes);
  return addMatrices(file, readOutline(file));
}
