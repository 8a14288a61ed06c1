import { type CurationTable, listTables } from '../../../db/curation/curation-tables.js';
import { type Frame, findFrame, listFrames } from '../../../db/frames/frames.js';
import { listNetworks, type Network } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import { nameKey } from '../../../db/sql/expressions.js';
import { listSaved, type SavedVelocities } from '../../../db/velocities/saved-velocities.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { printable, quoted } from '../../../formats/input/text.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { findPublished } from '../../../geodesy/published/names.js';

export const DEFAULT_TABLE = 'default';

interface Named {
  readonly name: string;
}

function unknown(what: string, name: string, known: readonly Named[], howToAdd: string): DensifyError {
  const hint =
    known.length > 0
      ? `Use one of: ${listed(
          known.map((one) => one.name),
          30,
        )}.`
      : `There is none yet: ${howToAdd}.`;
  return new DensifyError('NOT_FOUND', `There is no ${what} named ${quoted(name)}. ${hint}`);
}

function pick<T extends Named>(what: string, name: string, known: readonly T[], howToAdd: string): T {
  const found = known.find((one) => nameKey(one.name) === nameKey(printable(name)));
  if (!found) throw unknown(what, name, known, howToAdd);
  return found;
}

export function networkNamed(name: string, known: readonly Network[]): Network {
  return pick('network', name, known, 'run `densify ingest`');
}

export function sourceNamed<T extends Named>(name: string, known: readonly T[]): T {
  return pick('source', name, known, 'declare one in the configuration file');
}

export async function requireNetworks(db: Db, names: readonly string[]): Promise<Network[]> {
  const known = await listNetworks(db);
  return [...new Set(names.map((name) => networkNamed(name, known)))];
}

export async function requireNetwork(db: Db, name: string): Promise<Network> {
  return (await requireNetworks(db, [name]))[0];
}

/** A misspelt table must not pass for one without jumps. */
export async function requireTable(db: Db, name: string): Promise<CurationTable> {
  return pick('table', name, await listTables(db), 'add a jump');
}

export async function requireFrame(db: Db, name: string, asOf?: Epoch): Promise<Frame> {
  const frame = await findFrame(db, printable(name), asOf);
  if (frame) return frame;
  const error = unknown('frame', name, await listFrames(db), 'run `densify frame add`');
  if (findPublished(name)) error.message += ' A result in a loaded frame reaches a published one by inFrame.';
  throw error;
}

/** By default, the current version. */
export async function requireSaved(db: Db, name: string, version?: number): Promise<SavedVelocities> {
  const versions = await listSaved(db, printable(name));
  if (versions.length === 0) throw unknown('saved solution', name, await listSaved(db), 'save one with saveVelocities');
  const found = version === undefined ? versions.at(-1) : versions.find((one) => one.version === version);
  if (!found)
    throw new DensifyError(
      'NOT_FOUND',
      `${quoted(name)} has no version ${version}. Its versions run from 1 to ${versions.length}.`,
    );
  return found;
}
