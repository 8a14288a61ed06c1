// The GraphQL types that refer to one another are declared here, to avoid import cycles. Each is implemented in its own file.

import type { Network } from '../../db/networks/networks.js';
import type { Job } from '../../db/queue/jobs.js';
import type { Dataset } from '../../db/solutions/dataset.js';
import type { Station } from '../../db/stations/stations.js';
import { builder } from './builder.js';

export const StationType = builder.objectRef<Station>('Station');
export const NetworkType = builder.objectRef<Network>('Network');
export const SolutionType = builder.objectRef<Dataset>('Solution');
export const JobType = builder.objectRef<Job>('Job');
