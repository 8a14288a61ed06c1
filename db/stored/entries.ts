// The stored JSON of jumps and outlier periods.
import { flag, integer, list, nullable, object, oneOf, statistic, statistics, text, tuple } from './codec.js';
import { shape } from './shape.js';

export const jumpKind = oneOf('POSITION', 'VELOCITY');
export const jumpCause = oneOf('EARTHQUAKE', 'ANTENNA', 'RECEIVER', 'PROCESSING', 'OTHER', 'UNKNOWN');

export const enuEstimate = object({ enu: ['enu', statistics], sigmaEnu: ['sigmaEnu', statistics] });

/** Null for an entry that the detector did not propose. */
export const evidence = nullable(
  object({
    test: ['test', oneOf('STEP', 'VELOCITY', 'SEVEN_WEEKS', 'EXCURSION')],
    size: ['size', enuEstimate],
    velocityChange: ['velocityChange', nullable(enuEstimate)],
    significance: ['significance', statistic],
    threshold: ['threshold', statistic],
    between: ['between', tuple(statistic, statistic)],
    events: ['events', list(text)],
    hasRelaxation: ['hasRelaxation', flag],
    isAtEnd: ['isAtEnd', flag],
    networkId: ['networkId', integer],
  }),
);

export const EVIDENCE = shape('evidence for a table entry', evidence);
