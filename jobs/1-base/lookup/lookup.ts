// Finds a network, table, frame, source or saved solution by the name that a user gave. An unknown name is refused with
// a message that lists the known ones.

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

interface HasName {
  readonly name: string;
}

function unknownNameError(noun: string, name: string, known: readonly HasName[], howToAdd: string): DensifyError {
  const hint =
    known.length > 0
      ? `Use one of: ${listed(
          known.map((one) => one.name),
          30,
        )}.`
      : `The archive has none yet. To get one, ${howToAdd}.`;
  return new DensifyError('NOT_FOUND', `There is no ${noun} named ${quoted(name)}. ${hint}`);
}

function requireByName<T extends HasName>(noun: string, name: string, known: readonly T[], howToAdd: string): T {
  const found = known.find((one) => nameKey(one.name) === nameKey(printable(name)));
  if (!found) throw unknownNameError(noun, name, known, howToAdd);
  return found;
}

export function networkNamed(name: string, known: readonly Network[]): Network {
  return requireByName('network', name, known, 'run `densify ingest`');
}

export function sourceNamed<T extends HasName>(name: string, known: readonly T[]): T {
  return requireByName('source', name, known, 'declare it in the configuration file');
}

export async function requireNetworks(db: Db, names: readonly string[]): Promise<Network[]> {
  const known = await listNetworks(db);
  return [...new Set(names.map((name) => networkNamed(name, known)))];
}

export async function requireNetwork(db: Db, name: string): Promise<Network> {
  return (await requireNetworks(db, [name]))[0];
}

/** Refuses an unknown name, because a misspelt table must not be taken for a table without jumps. */
export async function requireTable(db: Db, name: string): Promise<CurationTable> {
  return (await requireTables(db, [name]))[0];
}

export async function requireTables(db: Db, names: readonly string[]): Promise<CurationTable[]> {
  const tables = await listTables(db);
  return names.map((name) => requireByName('table', name, tables, 'add a jump'));
}

export async function requireFrame(db: Db, name: string, asOf?: Epoch): Promise<Frame> {
  const frame = await findFrame(db, printable(name), asOf);
  if (frame) return frame;
  const error = unknownNameError('frame', name, await listFrames(db), 'run `densify frame add`');
  if (findPublished(name))
    error.message +=
      ' That name is a published frame, which has no station coordinates. Compute the result in a loaded frame, and transform it with inFrame.';
  throw error;
}

/** Finds a saved solution. Without `version`, it returns the current version. */
export async function requireSaved(db: Db, name: string, version?: number): Promise<SavedVelocities> {
  const versions = await listSaved(db, printable(name));
  if (versions.length === 0) throw unknownNameError('saved solution', name, await listSaved(db), 'use saveVelocities');
  const found = version === undefined ? versions.at(-1) : versions.find((one) => one.version === version);
  if (!found)
    throw new DensifyError(
      'NOT_FOUND',
      `${quoted(name)} has no version ${version}. Its versions run from 1 to ${versions.length}.`,
    );
  return found;
}
