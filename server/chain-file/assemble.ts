// Builds a chain from the configuration file's keys: fills in the defaults, and checks that the sections agree.
import { homedir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { sha256 } from '../../db/files/files.js';
import { nameKey } from '../../db/sql/expressions.js';
import { isAgency } from '../../formats/products/long-name.js';
import { gpsWeekStart } from '../../geodesy/coordinates/epoch.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import { ALIGNMENT_DEFAULTS } from '../../jobs/3-analysis/align/request.js';
import { COMBINATION_DEFAULTS, type CombinationRequest } from '../../jobs/3-analysis/combine/request.js';
import { agencyOf } from '../../jobs/4-output/products/files.js';
import type { Chain, Integration } from '../../jobs/5-automation/chain/chain.js';
import { type ChainFile, ChainFileError } from './shape.js';
import { sourceOf } from './sources.js';

/** The default schedule. It avoids the full hour, when the data centres are busiest. */
const HOURLY = '17 * * * *';

function refuseRepeats(section: keyof ChainFile, keys: readonly string[], message: string): void {
  const repeat = keys.findIndex((key, i) => keys.indexOf(key) < i);
  if (repeat >= 0) throw new ChainFileError([section, repeat], message);
}

function combinationOf(
  { fromWeek, toWeek, ...entry }: ChainFile['combinations'][number],
  i: number,
): CombinationRequest {
  if ((fromWeek ?? 0) > (toWeek ?? Infinity))
    throw new ChainFileError(['combinations', i, 'toWeek'], 'it is before fromWeek');
  const [from, to] = [fromWeek, toWeek].map((week) => (week === undefined ? undefined : gpsWeekStart(week)));
  return { ...COMBINATION_DEFAULTS, ...entry, from, to };
}

function integrationOf(
  entry: ChainFile['integrations'][number],
  i: number,
  pathOf: (path: string) => string,
): Integration {
  const { network, global, table = DEFAULT_TABLE, folder, agency, datum, ...alignment } = entry;
  if ((global === undefined) === (entry.frame === undefined))
    throw new ChainFileError(['integrations', i], 'an integration needs exactly one of global and frame as its target');
  return {
    network,
    table,
    agency,
    datum,
    folder: pathOf(folder),
    alignment: { ...ALIGNMENT_DEFAULTS, ...alignment, network: global },
  };
}

function checkConsistency({ sources, combinations, integrations }: Chain): void {
  refuseRepeats(
    'sources',
    sources.map(({ name }) => nameKey(name)),
    'an earlier source has the same name. Use the key name to give one of them a different name',
  );
  refuseRepeats(
    'combinations',
    combinations.map(({ into }) => nameKey(into)),
    'an earlier combination goes into the same network. Give each combination a network of its own',
  );
  // The files of a combined network carry the network's name as their agency, if that name is a valid agency code.
  const ownAgency = ({ agency, network }: Integration): string =>
    agencyOf({ agency: agency ?? (isAgency(network) ? network : undefined) });
  for (const codeOf of [agencyOf, ownAgency])
    refuseRepeats(
      'integrations',
      integrations.map((one) => `${codeOf(one)} ${one.folder}`),
      'this integration would write files with the same names as an earlier one. Give it another folder or agency',
    );
  for (const [i, { into }] of combinations.entries()) {
    const isInto = (name: string | undefined): boolean => name !== undefined && nameKey(name) === nameKey(into);
    if (sources.some(({ network }) => isInto(network)))
      throw new ChainFileError(
        ['combinations', i, 'into'],
        'a source goes into that network too. A combination needs a network of its own',
      );
    if (combinations.slice(0, i + 1).some(({ networks, global }) => [...networks, global].some(isInto)))
      throw new ChainFileError(
        ['combinations', i, 'into'],
        'this network is an input of this combination or of an earlier one. Combinations run in the order in which they are listed',
      );
  }
  for (const [i, { folder }] of integrations.entries())
    if (sources.some((source) => source.kind === 'folder' && `${folder}${sep}`.startsWith(`${source.folder}${sep}`)))
      throw new ChainFileError(
        ['integrations', i, 'folder'],
        "this folder lies inside a source's folder, so the files written to it would be ingested again",
      );
}

/** Relative paths are resolved against `base`, the folder of the configuration file. */
export function assemble(file: ChainFile, base: string): Chain {
  const { schedule = HOURLY, netrc, detect = {}, refresh = 'all' } = file;
  const pathOf = (path: string): string => resolve(base, path.replace(/^~(?=\/|$)/, homedir));
  const sources = file.sources.map((entry, i) => sourceOf(entry, i, pathOf));
  const combinations = file.combinations.map(combinationOf);
  const results =
    combinations.length > 0 ? combinations.map(({ into }) => into) : sources.map(({ network }) => network);
  const chain: Chain = {
    digest: sha256(JSON.stringify(file)),
    schedule,
    netrc: { path: netrc === undefined ? join(homedir(), '.netrc') : pathOf(netrc), isRequired: netrc !== undefined },
    sources,
    combinations,
    integrations: file.integrations.map((entry, i) => integrationOf(entry, i, pathOf)),
    detection: detect && { networks: results, table: DEFAULT_TABLE, ...detect, useCandidates: true, dryRun: false },
    refresh: refresh ?? [],
  };
  checkConsistency(chain);
  return chain;
}
