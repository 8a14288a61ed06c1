import fc from 'fast-check';
import { useBackend } from '../../geodesy/linalg/backend.js';

useBackend(process.env.DENSIFY_LINALG);
fc.configureGlobal({ seed: 2131, numRuns: 25 });
