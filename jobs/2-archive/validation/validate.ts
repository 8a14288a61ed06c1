import { DensifyError } from '../../../errors/densify-error.js';
import { FileError, inFileLater } from '../../../formats/input/file-error.js';
import { KINDS } from '../../../formats/input/limits.js';
import { plainText } from '../../../formats/input/plain-text.js';
import type { DomesEntry } from '../../../formats/lists/domes.js';
import { requireSolutionFormat } from '../../../formats/registry/solutions.js';
import type { StationSolution } from '../../../formats/sinex/solution.js';
import type { SolutionFormat } from '../../../formats/sinex/solution-format.js';
import { withAdvice } from '../../1-base/files/advice.js';
import { openUserFile, UnreadableError } from '../../1-base/files/read-file.js';
import type { NamedHistory } from '../equipment/histories.js';
import { nameCheck } from '../equipment/names.js';
import { holdSolution } from '../solutions/hold.js';
import { asFindings, type Check, type Finding, warning } from './finding.js';
import { logFindings } from './logs.js';
import { ownFindings } from './own.js';
import { type KnownFrame, placeFindings } from './places.js';

/** What a file is checked against. */
export interface Knowledge {
  readonly catalogue?: readonly DomesEntry[];
  readonly frames: readonly KnownFrame[];
  readonly histories: readonly NamedHistory[];
}

export interface ValidationLimits {
  readonly leastDays?: number;
  readonly farMm?: number;
}

export interface Validation {
  readonly findings: readonly Finding[];
  /** The checks that could not be made, because there was nothing to compare with. */
  readonly notChecked: readonly Check[];
}

function uncheckedIn(
  { stations, published, free }: StationSolution,
  { catalogue, frames, histories }: Knowledge,
): Check[] {
  const codes = new Set(stations.map(({ code }) => code));
  const lacks = (known: readonly { code: string }[]): boolean => !known.some(({ code }) => codes.has(code));
  const unavailable: [Check, boolean][] = [
    ['NAMES', !catalogue],
    ['PLACE', frames.every((frame) => lacks(frame.stations))],
    ['EQUIPMENT', lacks(histories)],
    ['DATUM', (free ?? published).covariance.kind === 'blocks'],
  ];
  return unavailable.filter(([, isUnavailable]) => isUnavailable).map(([check]) => check);
}

function refusal(cause: DensifyError): Validation {
  const error = withAdvice(cause);
  const [line, message] = error instanceof FileError ? [error.line, error.reason] : [null, error.message];
  return {
    findings: [{ check: 'READING', severity: 'ERROR', message, line, stations: [] }],
    notChecked: ['FORMAT', 'NAMES', 'PLACE', 'EQUIPMENT', 'DAYS', 'NUMERICS', 'DATUM'],
  };
}

/** Validates a solution in any registered format. It needs no archive. */
export function validate(bytes: Uint8Array, known: Knowledge, { leastDays, farMm }: ValidationLimits = {}): Validation {
  if (!((leastDays ?? 0) >= 0 && (leastDays ?? 0) <= 7 && (farMm ?? 1) > 0))
    throw new DensifyError(
      'BAD_USER_INPUT',
      'The least number of days must be from 0 to 7, and the distance must be over 0 mm.',
    );
  let [text, format, solution]: [Buffer?, SolutionFormat?, StationSolution?] = [];
  try {
    text = plainText(bytes, KINDS.sinex);
    format = requireSolutionFormat(text);
    solution = format.read(text);
  } catch (error) {
    if (error instanceof DensifyError) return refusal(error);
    throw error;
  }

  return {
    findings: [
      ...asFindings('READING', solution.notices),
      ...(format.departures?.(text) ?? []).map(({ line, message }) => ({
        ...warning('FORMAT', message),
        line,
      })),
      ...(known.catalogue ? asFindings('NAMES', nameCheck(known.catalogue)(solution.stations)) : []),
      ...placeFindings(solution, known.frames, farMm),
      ...logFindings(solution, known.histories),
      ...ownFindings(solution, leastDays),
    ],
    notChecked: uncheckedIn(solution, known),
  };
}

/** Throws only if the file cannot be read from the disk. A fault in its content is a finding. */
export async function validateFile(path: string, known: Knowledge, limits?: ValidationLimits): Promise<Validation> {
  const held = await inFileLater(path, () =>
    openUserFile(path)
      .then(holdSolution)
      .catch((error) => {
        if (error instanceof FileError && !(error instanceof UnreadableError)) return error;
        throw error;
      }),
  );
  return held instanceof FileError ? refusal(held) : validate(held.content, known, limits);
}
