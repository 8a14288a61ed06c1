// The types that refer to one another. Each is implemented in the file of its concept.
import type { Network } from '../db/networks.js';
import type { Solution } from '../db/solutions.js';
import type { Station } from '../db/stations.js';
import { builder } from './builder.js';

export const StationType = builder.objectRef<Station>('Station');
export const NetworkType = builder.objectRef<Network>('Network');
export const SolutionType = builder.objectRef<Solution>('Solution');
