// The JSON columns of equipment_setup and equipment_history.
import { flag, list, nullable, number, object, oneOf, optional, text, vector } from './codec.js';
import { shape } from './shape.js';

/** An equipment setup's digest takes the keys in this order, so the order must not change. */
export const equipmentItem = object({
  kind: ['kind', oneOf('RECEIVER', 'ANTENNA', 'ECCENTRICITY')],
  from: ['from', nullable(number)],
  to: ['to', nullable(number)],
  type: ['type', nullable(text)],
  radome: ['radome', nullable(text)],
  serial: ['serial', nullable(text)],
  firmware: ['firmware', nullable(text)],
  enu: ['enu', nullable(vector)],
  isRemount: ['isRemount', optional(flag)],
});

export const EQUIPMENT_ITEMS = shape('list of equipment', list(equipmentItem));

export const LOGGED_POSITION = shape('position of an equipment history', nullable(vector));
