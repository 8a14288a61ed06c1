import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { StationName } from '../input/station-name.js';
import { fixedField as field, printable } from '../input/text.js';
import { formatSinexTime } from '../input/time.js';
import type { Validity } from './discontinuities.js';
import type { Parameter, Sinex, SinexHeader } from './sinex.js';
import { equipmentBlocks } from './write-equipment.js';
import { block, key, scientific } from './write-fields.js';
import { matrixBlock } from './write-matrix.js';

/** The agency code in the header of the files that Densify makes. */
export const OWN_AGENCY = 'DFY';
const LONGEST_NOTE = 200;

/** Degrees, minutes and seconds. The sign is written with the degrees, even when they are zero. */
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

/** A comment in lines that fit FILE/COMMENT. */
export function wrapped(comment: string): string[] {
  return comment.match(/.{1,79}(?= |$)|.{1,79}/g)?.map((line) => line.trim()) ?? [];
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
      'FILE/REFERENCE',
      Object.entries(sinex.reference ?? {}).map(([type, text]) => ` ${field(type, 18)} ${field(text, 60).trimEnd()}`),
    ),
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
    ...(sinex.equipment ? equipmentBlocks(sinex.equipment.stations, sinex.equipment.models) : []),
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

/** Writes SINEX 2.02. Each matrix is written with its own `triangle` and `type`. */
export function writeSinex(sinex: Sinex, discontinuities: readonly Validity[] = []): string {
  return [...sinexPieces(sinex, discontinuities)].join('');
}
