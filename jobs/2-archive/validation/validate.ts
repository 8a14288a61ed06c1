import { DensifyError } from '../../../errors/densify-error.js';
import { FileError, inFileLater } from '../../../formats/input/file-error.js';
import { FILE_LIMITS } from '../../../formats/input/limits.js';
import { plainText } from '../../../formats/input/plain-text.js';
import type { DomesEntry } from '../../../formats/lists/domes.js';
import { requireSolutionFormat } from '../../../formats/registry/solutions.js';
import type { StationSolution } from '../../../formats/sinex/solution.js';
import type { SolutionFormat } from '../../../formats/sinex/solution-format.js';
import { withAdvice } from '../../1-base/files/advice.js';
import { openUserFile, UnreadableError } from '../../1-base/files/read-file.js';
import { domesCheck } from '../equipment/domes-check.js';
import type { NamedHistory } from '../equipment/histories.js';
import { loadSolutionFile } from '../solutions/load-file.js';
import { asFindings, type Finding, type ValidationCheck, warningFinding } from './finding.js';
import { type KnownFrame, placeFindings } from './place-checks.js';
import { selfCheckFindings } from './self-checks.js';
import { siteLogFindings } from './site-log-checks.js';

/** What a file is checked against. */
export interface ValidationReferences {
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
  readonly notChecked: readonly ValidationCheck[];
}

function uncheckedIn(
  { stations, published, free }: StationSolution,
  { catalogue, frames, histories }: ValidationReferences,
): ValidationCheck[] {
  const codes = new Set(stations.map(({ code }) => code));
  const lacks = (known: readonly { code: string }[]): boolean => !known.some(({ code }) => codes.has(code));
  const unavailable: [ValidationCheck, boolean][] = [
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
export function validate(
  bytes: Uint8Array,
  references: ValidationReferences,
  { leastDays, farMm }: ValidationLimits = {},
): Validation {
  if (!((leastDays ?? 0) >= 0 && (leastDays ?? 0) <= 7 && (farMm ?? 1) > 0))
    throw new DensifyError(
      'BAD_USER_INPUT',
      'The least number of days must be from 0 to 7, and the distance must be over 0 mm.',
    );
  let [text, format, solution]: [Buffer?, SolutionFormat?, StationSolution?] = [];
  try {
    text = plainText(bytes, FILE_LIMITS.sinex);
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
        ...warningFinding('FORMAT', message),
        line,
      })),
      ...(references.catalogue ? asFindings('NAMES', domesCheck(references.catalogue)(solution.stations)) : []),
      ...placeFindings(solution, references.frames, farMm),
      ...siteLogFindings(solution, references.histories),
      ...selfCheckFindings(solution, leastDays),
    ],
    notChecked: uncheckedIn(solution, references),
  };
}

/** Throws only if the file cannot be read from the disk. A fault in its content is a finding. */
export async function validateFile(
  path: string,
  references: ValidationReferences,
  limits?: ValidationLimits,
): Promise<Validation> {
  const loaded = await inFileLater(path, () =>
    openUserFile(path)
      .then(loadSolutionFile)
      .catch((error) => {
        if (error instanceof FileError && !(error instanceof UnreadableError)) return error;
        throw error;
      }),
  );
  return loaded instanceof FileError ? refusal(loaded) : validate(loaded.content, references, limits);
}
