// The JSON columns of solution and solution_detail.
import { list, nullable, number, object, optional, text, tuple } from './codec.js';
import { noticesWith } from './notices.js';
import { shape } from './shape.js';

export const SOLUTION_INPUTS = shape(
  "list of a solution's inputs",
  list(object({ agency: ['agency', text], start: ['start', number], end: ['end', number] })),
);

export const SOLUTION_WARNINGS = shape("list of a solution's warnings", noticesWith(text));

const lines = optional(list(text));

export const SOLUTION_DETAIL = shape(
  'detail of a solution',
  object({
    // For each entry: its point code, its solution number, and the start and end of its data.
    entries: ['entries', list(tuple(text, text, nullable(number), nullable(number)))],
    models: [
      'models',
      object({
        'SITE/GPS_PHASE_CENTER': ['SITE/GPS_PHASE_CENTER', lines],
        'SITE/GAL_PHASE_CENTER': ['SITE/GAL_PHASE_CENTER', lines],
        'SATELLITE/ID': ['SATELLITE/ID', lines],
        'SATELLITE/PHASE_CENTER': ['SATELLITE/PHASE_CENTER', lines],
      }),
    ],
  }),
);
