// The chain stores a digest of each step's inputs. These shapes, and those in requests.ts, say how the inputs are
// written for it. The shapes here are never read back, but a changed key would make every step of an existing archive
// run again.
import { integer, nullable, number, object, optional, text } from '../../../db/stored/codec.js';
import { shape } from '../../../db/stored/shape.js';
import { alignmentRequest } from './requests.js';

export const INTEGRATION_SETTINGS = shape(
  'settings of an integration',
  object({
    network: ['network', text],
    table: ['table', text],
    agency: ['agency', optional(text)],
    datum: ['datum', optional(text)],
    folder: ['folder', text],
    alignment: ['alignment', alignmentRequest],
  }),
);

export const ACCEPTED_PERIOD = shape(
  'accepted outlier period',
  object({
    stationId: ['stationId', text],
    networkId: ['networkId', nullable(integer)],
    fromEpoch: ['fromEpoch', number],
    toEpoch: ['toEpoch', number],
  }),
);
