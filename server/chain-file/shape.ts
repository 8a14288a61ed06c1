// The keys of the chain's configuration file. Every value is parsed as text, so that a station 0194 does not become a
// number, and a network NO does not become false.
import cron from 'cron-parser';
import { z } from 'zod';
import { DensifyError } from '../../errors/densify-error.js';
import { parseNumber } from '../../formats/input/text.js';
import { parseEpoch } from '../../formats/input/time.js';
import { ALIGNMENT_METHODS } from '../../geodesy/alignment/methods.js';
import { gpsWeek } from '../../geodesy/coordinates/epoch.js';
import { HELMERT_PARAMETERS } from '../../geodesy/coordinates/helmert.js';
import { validName } from '../../jobs/1-base/lookup/user-input.js';
import { agencyOf } from '../../jobs/4-output/products/files.js';

/** A value that `read` parses. If `read` throws a `DensifyError`, its message is reported for the key. */
function readBy<T>(read: (text: string) => T): z.ZodType<T> {
  return z.string('expected one value').transform((written, context) => {
    try {
      return read(written);
    } catch (error) {
      if (!(error instanceof DensifyError)) throw error;
      context.addIssue(error.message.replace(/\.$/, ''));
      return z.NEVER;
    }
  });
}

function refuse(message: string): never {
  throw new DensifyError('BAD_CONFIGURATION', message);
}

function numberIn(least: number, most: number): z.ZodType<number> {
  return readBy((written) => {
    const value = parseNumber(written) ?? Number.NaN;
    return value >= least && value <= most ? value : refuse(`expected a number from ${least} to ${most}`);
  });
}

/** Accepts the spelling minimum-constraints for the value MINIMUM_CONSTRAINTS. */
function oneOf<Value extends string>(values: readonly Value[]): z.ZodType<Value> {
  const plain = (value: string): string => value.toLowerCase().replaceAll('_', '-');
  return readBy(
    (written) =>
      values.find((value) => plain(value) === plain(written)) ??
      refuse(`expected one of ${values.map(plain).join(', ')}`),
  );
}

/** A list. A single item may be written without brackets. */
function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess(
    (value) => (typeof value === 'string' ? [value] : value),
    z.array(item, 'expected a list').min(1, 'the list is empty'),
  );
}

function entries<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => value || [], z.array(item, 'expected a list, with "- " before each entry'));
}

function isOff(value: unknown): boolean {
  return typeof value === 'string' && /^(off|false|no|none)$/i.test(value);
}

/** A setting that can be switched. `off` gives null. `on` gives undefined, the same as leaving the key out. */
function switched<T>(inner: z.ZodType<T>): z.ZodType<T | null | undefined> {
  const isOn = (value: unknown): boolean => typeof value === 'string' && /^(on|true|yes|all|)$/i.test(value);
  return z.preprocess((value) => (isOff(value) ? null : isOn(value) ? undefined : value), inner.nullish());
}

const text = readBy((written) => written || refuse('it has no value'));
const name = (what: string): z.ZodType<string> => readBy((written) => validName(what, written));
const network = name('network');
/** A bare number is a GPS week, never a year. */
const week = readBy((written) =>
  /^\d{1,4}$/.test(written)
    ? Number(written)
    : /^\d{4}-/.test(written)
      ? Math.max(0, gpsWeek(parseEpoch(written)))
      : refuse('expected a GPS week, or a date such as 2024-01-07'),
);
const schedule = readBy((written) => {
  const isCron = written.trim().split(/\s+/).length === 5 && Object.keys(cron.parseString(written).errors).length === 0;
  return isCron && !written.includes('=')
    ? written
    : refuse('expected five cron fields in quotes, such as "17 * * * *", or off');
});

const source = z.strictObject({
  network,
  name: name('source').optional(),
  scope: oneOf(['GLOBAL', 'REGIONAL']).optional(),
  statedFrame: z.string().min(1).optional(),
  use: text.optional(),
  centre: readBy((written) => agencyOf({ agency: written })).optional(),
  url: listOf(text).optional(),
  span: oneOf(['WEEK', 'DAY']).optional(),
  fromWeek: week.optional(),
  toWeek: week.optional(),
  recentWeeks: numberIn(0, 9999).optional(),
  timeoutSeconds: numberIn(0.1, 3600).optional(),
  folder: text.optional(),
  pattern: text.optional(),
  settleSeconds: numberIn(0, 3600).optional(),
  maxMegabytes: numberIn(0.001, 2000).default(500),
  retrySeconds: numberIn(0, 86400).default(300),
});

const combination = z.strictObject({
  into: network,
  networks: listOf(network),
  global: network.optional(),
  frame: name('frame').optional(),
  datumStations: listOf(text).optional(),
  fromWeek: week.optional(),
  toWeek: week.optional(),
  horizontalLimitMm: numberIn(0.001, 1e6).optional(),
  verticalLimitMm: numberIn(0.001, 1e6).optional(),
  table: name('table').optional(),
});

const integration = z.strictObject({
  network,
  global: network.optional(),
  frame: name('frame').optional(),
  method: oneOf(ALIGNMENT_METHODS).default('FIXED'),
  stations: listOf(text).optional(),
  parameters: listOf(oneOf(HELMERT_PARAMETERS)).optional(),
  weighting: oneOf(['UNIT', 'STATION', 'FULL']).optional(),
  table: name('table').optional(),
  folder: text,
  agency: readBy((written) => agencyOf({ agency: written })).optional(),
  datum: text.optional(),
});

const detect = z.strictObject({
  networks: listOf(network).optional(),
  frame: name('frame').optional(),
  table: name('table').optional(),
});

export const fileShape = z.strictObject(
  {
    schedule: switched(schedule),
    netrc: text.optional(),
    sources: entries(source).default([]),
    combinations: entries(combination).default([]),
    integrations: entries(integration).default([]),
    detect: switched(detect),
    refresh: switched(listOf(name('saved solution'))),
  },
  { error: ({ code }) => (code === 'invalid_type' ? 'expected keys such as sources and combinations' : undefined) },
);

/** The contents of the configuration file, with each key checked on its own. `assemble` turns it into a `Chain`. */
export type ChainFile = z.infer<typeof fileShape>;

/** An error in the value at `path`, which is the list of keys and indices that leads to the value. */
export class ChainFileError extends Error {
  constructor(
    readonly path: readonly PropertyKey[],
    message: string,
  ) {
    super(message);
  }
}

/** The keys that are allowed in the YAML map at `path`. */
export function keysAt([first]: readonly PropertyKey[]): string[] {
  const shapes = { sources: source, combinations: combination, integrations: integration, detect };
  return Object.keys((shapes[first as keyof typeof shapes] ?? fileShape).shape);
}
