import { gpsWeekStart } from '../../../geodesy/coordinates/epoch.js';
import type { World } from '../../../geodesy/simulation/world.js';
import { DEFAULT_TABLE } from '../../1-base/lookup/lookup.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { COMBINATION_DEFAULTS } from '../../3-analysis/combine/request.js';
import { VELOCITY_DEFAULTS } from '../../3-analysis/velocities/options.js';
import { queueCombination, queueDetection, queueVelocities } from '../queue/queued.js';
import { CENTRES, DEMO_FRAME } from './scenario.js';

export const DEMO_AUTHOR = 'demo';
const COMBINED_WEEKS = 26;

/**
 * Queues the jobs that give the demo a velocity field for the map, proposals to review, and weekly reports. Nothing
 * waits for them, so that the server starts at once.
 */
export async function queueFirstJobs(workspace: Workspace, world: World): Promise<void> {
  const networks = CENTRES.map(({ network }) => network);
  await queueVelocities(workspace, DEMO_AUTHOR, {
    saveAs: 'SIMULATED-VELOCITIES',
    request: {
      ...VELOCITY_DEFAULTS,
      networks,
      frame: DEMO_FRAME,
      weighting: 'STATION',
      seasonal: ['ANNUAL'],
      postSeismic: 'ESTIMATE',
      postSeismicModel: 'LOG',
      shareTimeConstants: true,
      realisticSigmas: true,
    },
  });
  await queueDetection(workspace, DEMO_AUTHOR, { networks, table: DEFAULT_TABLE, useCandidates: true, dryRun: false });
  await queueCombination(workspace, DEMO_AUTHOR, {
    ...COMBINATION_DEFAULTS,
    networks,
    frame: DEMO_FRAME,
    into: 'SIMULATED-COMBINED',
    from: gpsWeekStart(world.firstWeek + world.weeks - COMBINED_WEEKS),
  });
}
