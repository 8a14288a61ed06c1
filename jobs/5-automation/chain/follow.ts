// What follows the ingest: combine, integrate, propose jumps, and refresh the saved cumulative solutions.

import { listNetworks } from '../../../db/networks/networks.js';
import { listDatasets } from '../../../db/solutions/solutions.js';
import { nameKey } from '../../../db/sql/expressions.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { listSaved } from '../../../db/velocities/saved-velocities.js';
import type { Progress } from '../../../geodesy/numerics/progress.js';
import { requireNetworks } from '../../1-base/lookup/lookup.js';
import { CHAIN_INPUT } from '../../1-base/stored/requests.js';
import { detect } from '../../3-analysis/detection/detect.js';
import { STORED_DETECTION_REQUEST } from '../../3-analysis/detection/request.js';
import { keepVelocities } from '../../3-analysis/velocities/keep.js';
import { failedStep, type Step, stoppable } from '../queue/steps.js';
import type { Chain } from './chain.js';
import { combineDue } from './combine.js';
import { integrateDue } from './integrate.js';
import { memoryOf, type Round } from './memory.js';

/** The input of a chain job. */
export interface ChainRequest {
  readonly isRetry: boolean;
}

export const STORED_CHAIN_REQUEST = shapeFor<ChainRequest>(CHAIN_INPUT);

async function detectDue(round: Round, request: NonNullable<Chain['detection']>): Promise<void> {
  const { workspace, author, signal, steps } = round;
  const { db, threads } = workspace;
  const memory = await memoryOf(round, 'detect,', STORED_DETECTION_REQUEST.write({ ...request, networks: undefined }));
  const due = [];
  for (const { id, name } of await requireNetworks(db, request.networks)) {
    const ids = (await listDatasets(db, { networkIds: [id] })).map((solution) => solution.id);
    const remember = ids.length > 0 && memory.due(nameKey(name), ids);
    if (remember) due.push({ name, remember });
  }
  if (due.length === 0) return;
  const networks = due.map(({ name }) => name);
  const { proposals, warnings } = await stoppable(signal, (control) =>
    threads.run(detect, { request: { ...request, networks }, author, control }),
  );
  for (const { name, remember } of due) await remember(name);
  const message = `New proposals in the table ${request.table}: ${proposals.length}.`;
  steps.push({ stage: 'DETECT', subject: networks.join(', '), outcome: 'DONE', message, warnings });
}

/** True if it has got a new version. */
async function refreshOne({ workspace, author, signal, steps }: Round, name: string): Promise<boolean> {
  const { isNew, version } = await stoppable(signal, (control) =>
    workspace.threads.run(keepVelocities, { order: { update: name }, author, control }),
  );
  if (isNew)
    steps.push({ stage: 'REFRESH', subject: name, outcome: 'DONE', message: `It is now at version ${version}.` });
  return isNew;
}

/** A step that fails is reported, and stops no other. */
export async function followIngest(round: Round, chain: Chain, progress: Progress): Promise<void> {
  const { workspace, steps } = round;
  const { db } = workspace;
  const attempt = <T>(stage: Step['stage'], subject: string, work: Promise<T>): Promise<T | undefined> =>
    work.catch((error) => void steps.push(failedStep(stage, subject, error)));
  /** Before a network's first file, the names of its stations could not even be looked up. */
  const hasData = async (names: readonly string[]): Promise<boolean> => {
    const networks = (await listNetworks(db)).filter(({ name }) => names.some((one) => nameKey(one) === nameKey(name)));
    return (
      networks.length < names.length ||
      (await listDatasets(db, { networkIds: networks.map(({ id }) => id) })).length > 0
    );
  };
  for (const request of chain.combinations)
    if (await hasData(request.networks)) await attempt('COMBINE', request.into, combineDue(round, request));
  progress(0.4);
  for (const integration of chain.integrations)
    if (await hasData([integration.network]))
      await attempt('INTEGRATE', integration.network, integrateDue(round, integration));
  progress(0.6);
  if (chain.detection) await attempt('DETECT', chain.detection.networks.join(', '), detectDue(round, chain.detection));
  progress(0.8);
  const names = new Set(chain.refresh === 'all' ? (await listSaved(db)).map(({ name }) => name) : chain.refresh);
  // One can have another as its frame, and is stale again once that has been refreshed.
  for (let [isSettled, left] = [false, names.size]; !isSettled && left > 0; left--) {
    isSettled = true;
    for (const name of names) {
      const isNew = await attempt('REFRESH', name, refreshOne(round, name));
      if (isNew === undefined) names.delete(name);
      if (isNew) isSettled = false;
    }
  }
}
