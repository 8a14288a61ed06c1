// The chain job, which runs after the fetch jobs. It combines, integrates, proposes jumps, and refreshes the saved
// cumulative solutions.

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
import { computeAndStoreVelocities } from '../../3-analysis/velocities/store.js';
import { type ChainStep, failedStep, withTaskControl } from '../queue/steps.js';
import type { Chain } from './chain.js';
import { combineDue } from './combine.js';
import { integrateDue } from './integrate.js';
import { type ChainJobContext, loadStepCache } from './step-cache.js';

/** The input of a chain job. */
export interface ChainRequest {
  readonly isRetry: boolean;
}

export const STORED_CHAIN_REQUEST = shapeFor<ChainRequest>(CHAIN_INPUT);

/** Runs the detection on the networks whose data has changed since their last detection. */
async function detectDue(context: ChainJobContext, request: NonNullable<Chain['detection']>): Promise<void> {
  const { workspace, author, signal, steps } = context;
  const { db, threads } = workspace;
  const cache = await loadStepCache(
    context,
    'detect,',
    STORED_DETECTION_REQUEST.write({ ...request, networks: undefined }),
  );
  const due = [];
  for (const { id, name } of await requireNetworks(db, request.networks)) {
    const ids = (await listDatasets(db, { networkIds: [id] })).map((dataset) => dataset.id);
    const recordResult = ids.length > 0 && cache.ifDue(nameKey(name), ids);
    if (recordResult) due.push({ name, recordResult });
  }
  if (due.length === 0) return;
  const networks = due.map(({ name }) => name);
  const { proposals, warnings } = await withTaskControl(signal, (control) =>
    threads.run(detect, { request: { ...request, networks }, author, control }),
  );
  for (const { name, recordResult } of due) await recordResult(name);
  const message = `New proposals in the table ${request.table}: ${proposals.length}.`;
  steps.push({ stage: 'DETECT', subject: networks.join(', '), outcome: 'DONE', message, warnings });
}

/** Brings a saved cumulative solution up to date. Returns true if that made a new version. */
async function refreshSaved({ workspace, author, signal, steps }: ChainJobContext, name: string): Promise<boolean> {
  const { isNew, version } = await withTaskControl(signal, (control) =>
    workspace.threads.run(computeAndStoreVelocities, { input: { update: name }, author, control }),
  );
  if (isNew)
    steps.push({
      stage: 'REFRESH',
      subject: name,
      outcome: 'DONE',
      message: `The cumulative solution was updated to version ${version}.`,
    });
  return isNew;
}

/** A step that fails is reported, and the other steps still run. */
export async function runChainJob(context: ChainJobContext, chain: Chain, progress: Progress): Promise<void> {
  const { workspace, steps } = context;
  const { db } = workspace;
  const attempt = <T>(stage: ChainStep['stage'], subject: string, work: Promise<T>): Promise<T | undefined> =>
    work.catch((error) => void steps.push(failedStep(stage, subject, error)));
  /**
   * False if all the networks exist and are empty. Their stages are then skipped, because the station names in a
   * request cannot be looked up before the first file. An unknown network counts as true, so that its stage reports it.
   */
  const hasData = async (names: readonly string[]): Promise<boolean> => {
    const networks = (await listNetworks(db)).filter(({ name }) => names.some((one) => nameKey(one) === nameKey(name)));
    return (
      networks.length < names.length ||
      (await listDatasets(db, { networkIds: networks.map(({ id }) => id) })).length > 0
    );
  };
  for (const request of chain.combinations)
    if (await hasData(request.networks)) await attempt('COMBINE', request.into, combineDue(context, request));
  progress(0.4);
  for (const integration of chain.integrations)
    if (await hasData([integration.network]))
      await attempt('INTEGRATE', integration.network, integrateDue(context, integration));
  progress(0.6);
  if (chain.detection)
    await attempt('DETECT', chain.detection.networks.join(', '), detectDue(context, chain.detection));
  progress(0.8);
  const names = new Set(chain.refresh === 'all' ? (await listSaved(db)).map(({ name }) => name) : chain.refresh);
  // A saved cumulative solution can have another as its frame, and becomes stale again when that one is refreshed. So
  // the refresh is repeated until nothing changes.
  for (let [isSettled, passesLeft] = [false, names.size]; !isSettled && passesLeft > 0; passesLeft--) {
    isSettled = true;
    for (const name of names) {
      const isNew = await attempt('REFRESH', name, refreshSaved(context, name));
      if (isNew === undefined) names.delete(name);
      if (isNew) isSettled = false;
    }
  }
}
