import { DEGREE, toGeodetic } from '../../geodesy/ellipsoid.js';
import type { Vec3 } from '../../geodesy/vector.js';
import type { StationName } from '../station-name.js';
import { fixedField as field, printable } from '../text.js';
import { formatSinexTime } from '../time.js';
import type { Validity } from './discontinuities.js';
import type { Parameter, Sinex, SinexHeader, SinexMatrix, SiteKey } from './sinex.js';

/** In the header of the files that Densify makes. */
export const OWN_AGENCY = 'DFY';
const LONGEST_NOTE = 200;

function scientific(value: number, digits: number): string {
  const text = value.toExponential(digits);
  const at = text.lastIndexOf('e');
  return `${text.slice(0, at)}E${text[at + 1]}${text.slice(at + 2).padStart(2, '0')}`.padStart(digits + 7);
}

function key({ code, point, solution }: SiteKey): string {
  return `${field(code || '----', 4)} ${field(point || '--', 2)
    .trim()
    .padStart(2)} ${field(solution || '----', 4)
    .trim()
    .padStart(4)}`;
}

function block(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`+${title}\n${lines.join('\n')}\n-${title}`];
}

/** The sign stands with the degrees, even when those are zero. */
function sexagesimal(degrees: number): string {
  const tenths = Math.round(Math.abs(degrees) * 36000);
  const whole = `${degrees < 0 ? '-' : ''}${Math.floor(tenths / 36000)}`;
  return `${whole.padStart(3)} ${String(Math.floor(tenths / 600) % 60).padStart(2)} ${((tenths % 600) / 10).toFixed(1).padStart(4)}`;
}

function siteLine({ code, point, domes, description }: StationName, xyz: Vec3): string {
  const { latitude, longitude, height } = toGeodetic(xyz);
  const place = `${sexagesimal((longitude / DEGREE + 360) % 360)} ${sexagesimal(latitude / DEGREE)} ${height.toFixed(1).padStart(7)}`;
  return ` ${key({ code, point, solution: '' }).slice(0, 7)} ${field(domes ?? '---------', 9)} P ${field(description ?? '', 22)} ${place}`;
}

function siteLines({ sites, estimates, apriori }: Sinex): string[] {
  const values = new Map(
    [...apriori, ...estimates].map(({ type, code, point, value }) => [`${type} ${code} ${point}`, value]),
  );
  return sites.flatMap((site) => {
    const [x, y, z] =
      site.xyz ?? ['STAX', 'STAY', 'STAZ'].map((type) => values.get(`${type} ${site.code} ${site.point}`));
    return x === undefined || y === undefined || z === undefined ? [] : [siteLine(site, [x, y, z])];
  });
}

function parameterLine(parameter: Parameter): string {
  const { index, type, epoch, unit, constraint, value } = parameter;
  return ` ${String(index).padStart(5)} ${field(type, 6)} ${key(parameter)} ${formatSinexTime(epoch)} ${field(unit, 4)} ${field(constraint, 1)} ${scientific(value, 14)}`;
}

function withSigma(parameter: Parameter): string {
  return `${parameterLine(parameter)}${scientific(parameter.sigma, 5)}`;
}

/** A row of the matrix at a time: the whole can be more than a string holds. */
function* matrixRows({ triangle, type, values }: SinexMatrix, parameters: readonly Parameter[]): Generator<string> {
  const n = values.rows;
  const sigma = (i: number): number => Math.sqrt(values.data[i * (n + 1)]);
  const element = (i: number, j: number): number => {
    const value = values.data[i * n + j];
    if (type !== 'CORR' || value === 0) return value;
    return i === j ? sigma(i) : value / (sigma(i) * sigma(j));
  };
  for (let i = 0; i < n; i++) {
    const last = triangle === 'L' ? i : n - 1;
    const lines: string[] = [];
    for (let j = triangle === 'L' ? 0 : i; j <= last; ) {
      const first = j;
      const elements: number[] = [];
      // A line's elements belong to consecutive indices.
      while (j <= last && elements.length < 3 && parameters[j].index - parameters[first].index === j - first)
        elements.push(element(i, j++));
      if (!elements.some(Boolean)) continue;
      const indices = [i, first].map((row) => String(parameters[row].index).padStart(5));
      lines.push(` ${[...indices, ...elements.map((value) => scientific(value, 14))].join(' ')}\n`);
    }
    yield lines.join('');
  }
}

function* matrixBlock(
  name: string,
  matrix: SinexMatrix | undefined,
  parameters: readonly Parameter[],
): Generator<string> {
  if (!matrix?.values.data.some(Boolean)) return;
  const title = `SOLUTION/${name} ${name.includes('NORMAL') ? matrix.triangle : `${matrix.triangle} ${matrix.type}`}`;
  yield `+${title}\n`;
  yield* matrixRows(matrix, parameters);
  yield `-${title}\n`;
}

/** The note is the last field, so it can keep its accents, as it does in the IGS's list. */
function validityLine(row: Validity): string {
  const note = [...printable(row.note ?? '').replace(/[\p{Zl}\p{Zp}]/gu, ' ')].slice(0, LONGEST_NOTE).join('');
  return ` ${key(row)} P ${formatSinexTime(row.start)} ${formatSinexTime(row.end)} ${field(row.type, 1)} - ${note}`;
}

function headerFields(header: SinexHeader, count: number, constraint: string): string {
  const agency = field(header.agency, 3);
  const [created, start, end] = [header.created, header.start, header.end].map(formatSinexTime);
  return `SNX 2.02 ${agency} ${created} ${agency} ${start} ${end} P ${String(count).padStart(5, '0')} ${field(constraint, 1)} S`;
}

/** `writeSinex`, in pieces. */
export function* sinexPieces(sinex: Sinex, discontinuities: readonly Validity[] = []): Generator<string> {
  const { header, estimates, apriori, normalVector } = sinex;
  const tightest = estimates.map(({ constraint }) => constraint || '2').sort()[0] ?? '2';
  const own = headerFields(header, estimates.length || normalVector.length, tightest);
  const history = sinex.inputs?.map((input) => ` +${headerFields(input, input.parameterCount, '2')}`);
  yield [
    `%=${own}`,
    ...block(
      'FILE/COMMENT',
      sinex.comments.map((comment) => ` ${field(comment, 79).trimEnd()}`),
    ),
    ...block('INPUT/HISTORY', history ? [...history, ` =${own}`] : []),
    ...block(
      'SOLUTION/STATISTICS',
      Object.entries(sinex.statistics).map(([name, value]) => ` ${field(name, 30)} ${scientific(value, 15)}`),
    ),
    ...block('SITE/ID', siteLines(sinex)),
    ...block(
      'SOLUTION/EPOCHS',
      sinex.spans.map((span) => ` ${key(span)} P ${[span.start, span.end, span.mean].map(formatSinexTime).join(' ')}`),
    ),
    ...block('SOLUTION/DISCONTINUITY', discontinuities.map(validityLine)),
    ...block('SOLUTION/ESTIMATE', estimates.map(withSigma)),
    ...block('SOLUTION/APRIORI', apriori.map(withSigma)),
    ...block('SOLUTION/NORMAL_EQUATION_VECTOR', normalVector.map(parameterLine)),
    '',
  ].join('\n');
  yield* matrixBlock('MATRIX_ESTIMATE', sinex.estimateMatrix, estimates);
  yield* matrixBlock('MATRIX_APRIORI', sinex.aprioriMatrix, apriori);
  yield* matrixBlock('NORMAL_EQUATION_MATRIX', sinex.normalMatrix, normalVector);
  yield '%ENDSNX\n';
}

/** SINEX 2.02, with each matrix in the form that it names. */
export function writeSinex(sinex: Sinex, discontinuities: readonly Validity[] = []): string {
  return [...sinexPieces(sinex, discontinuities)].join('');
}
