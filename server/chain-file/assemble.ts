// From the file's keys to a chain: the defaults, and what must hold between its parts.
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
import { Fault, type Written } from './shape.js';
import { sourceOf } from './sources.js';

/** Off the full hour, when the data centres are busiest. */
const HOURLY = '17 * * * *';

function refuseRepeats(section: keyof Written, keys: readonly string[], message: string): void {
  const repeat = keys.findIndex((key, i) => keys.indexOf(key) < i);
  if (repeat >= 0) throw new Fault([section, repeat], message);
}

function combinationOf({ fromWeek, toWeek, ...entry }: Written['combinations'][number], i: number): CombinationRequest {
  if ((fromWeek ?? 0) > (toWeek ?? Infinity)) throw new Fault(['combinations', i, 'toWeek'], 'it is before fromWeek');
  const [from, to] = [fromWeek, toWeek].map((week) => (week === undefined ? undefined : gpsWeekStart(week)));
  return { ...COMBINATION_DEFAULTS, ...entry, from, to };
}

function integrationOf(
  entry: Written['integrations'][number],
  i: number,
  pathOf: (written: string) => string,
): Integration {
  const { network, global, table = DEFAULT_TABLE, folder, agency, datum, ...alignment } = entry;
  if ((global === undefined) === (entry.frame === undefined))
    throw new Fault(['integrations', i], 'it takes exactly one of global and frame');
  return {
    network,
    table,
    agency,
    datum,
    folder: pathOf(folder),
    alignment: { ...ALIGNMENT_DEFAULTS, ...alignment, network: global },
  };
}

function checkWhole({ sources, combinations, integrations }: Chain): void {
  refuseRepeats(
    'sources',
    sources.map(({ name }) => nameKey(name)),
    'an earlier source has the same name. Give one of them another with name',
  );
  refuseRepeats(
    'combinations',
    combinations.map(({ into }) => nameKey(into)),
    'an earlier combination goes into the same network',
  );
  // A combination's own files bear its name, where that can be an agency's.
  const ownAgency = ({ agency, network }: Integration): string =>
    agencyOf({ agency: agency ?? (isAgency(network) ? network : undefined) });
  for (const codeOf of [agencyOf, ownAgency])
    refuseRepeats(
      'integrations',
      integrations.map((one) => `${codeOf(one)} ${one.folder}`),
      "its files would have an earlier integration's names. Give it another folder or agency",
    );
  for (const [i, { into }] of combinations.entries()) {
    const isInto = (name: string | undefined): boolean => name !== undefined && nameKey(name) === nameKey(into);
    if (sources.some(({ network }) => isInto(network)))
      throw new Fault(['combinations', i, 'into'], 'a source goes into that network too');
    if (combinations.slice(0, i + 1).some(({ networks, global }) => [...networks, global].some(isInto)))
      throw new Fault(
        ['combinations', i, 'into'],
        'it is an input of this combination or of an earlier one. They run in their order',
      );
  }
  for (const [i, { folder }] of integrations.entries())
    if (sources.some((source) => source.kind === 'folder' && `${folder}${sep}`.startsWith(`${source.folder}${sep}`)))
      throw new Fault(['integrations', i, 'folder'], "it lies in a source's folder, so its products would be ingested");
}

/** Paths start at `base`, the file's folder. */
export function assemble(written: Written, base: string): Chain {
  const { schedule = HOURLY, netrc, detect = {}, refresh = 'all' } = written;
  const pathOf = (path: string): string => resolve(base, path.replace(/^~(?=\/|$)/, homedir));
  const sources = written.sources.map((entry, i) => sourceOf(entry, i, pathOf));
  const combinations = written.combinations.map(combinationOf);
  const results =
    combinations.length > 0 ? combinations.map(({ into }) => into) : sources.map(({ network }) => network);
  const chain: Chain = {
    digest: sha256(JSON.stringify(written)),
    schedule,
    netrc: { path: netrc === undefined ? join(homedir(), '.netrc') : pathOf(netrc), isRequired: netrc !== undefined },
    sources,
    combinations,
    integrations: written.integrations.map((entry, i) => integrationOf(entry, i, pathOf)),
    detection: detect && { networks: results, table: DEFAULT_TABLE, ...detect, useCandidates: true, dryRun: false },
    refresh: refresh ?? [],
  };
  checkWhole(chain);
  return chain;
}
