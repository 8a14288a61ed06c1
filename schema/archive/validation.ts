import { requireSolution, type Solution } from '../../db/solutions/dataset.js';
import type { Finding } from '../../jobs/2-archive/validation/finding.js';
import { FAR_MM } from '../../jobs/2-archive/validation/place-checks.js';
import { LEAST_DAYS } from '../../jobs/2-archive/validation/self-checks.js';
import { type ValidationOptions, validateSolutions } from '../../jobs/2-archive/validation/stored.js';
import type { Validation } from '../../jobs/2-archive/validation/validate.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { byId } from '../core/loaders.js';
import { SolutionType } from '../core/refs.js';

const CheckType = describedEnum('ValidationCheck', 'One of the checks that validation makes.', {
  READING: 'Problems in reading the file and removing its constraints.',
  FORMAT: 'Departures from the SINEX format description.',
  NAMES: 'Station codes and DOMES numbers, compared with the imported DOMES catalogue.',
  PLACE: 'Station positions, compared with frames and site logs.',
  EQUIPMENT: 'Receivers, antennas and eccentricities, compared with site logs.',
  DAYS: 'The number of days of data that each station has in a weekly solution.',
  NUMERICS: 'Whether the sigmas have plausible sizes.',
  DATUM: 'Signs of constraints that the file does not state.',
});

const FindingType = builder.objectRef<Finding>('Finding').implement({
  description: 'A problem that validation has found in a file.',
  fields: (t) => ({
    check: t.expose('check', { type: CheckType, description: 'The check that found the problem.' }),
    message: t.exposeString('message', { description: 'The problem, in words.' }),
    line: t.exposeInt('line', {
      nullable: true,
      description:
        'The number of the first line of the file that has the problem. Null if the problem is not about particular lines.',
    }),
    stationCodes: t.exposeStringList('stations', {
      description: 'The codes of all the stations that have the problem. The message names twelve at most.',
    }),
  }),
});

const ValidationType = builder.objectRef<Validation>('Validation').implement({
  description:
    "The result of validating a solution's file against what the archive knows now. It is what `densify validate` reports.",
  fields: (t) => ({
    findings: t.expose('findings', {
      type: [FindingType],
      description: 'The problems that were found. Empty if the file has none.',
    }),
    notChecked: t.expose('notChecked', {
      type: [CheckType],
      description: 'The checks that could not be made, because there was nothing to compare with.',
    }),
  }),
});

const validationOf = defineLoader<Solution, Validation, ValidationOptions>(validateSolutions, byId);

builder.objectField(SolutionType, 'validation', (t) =>
  t.field({
    type: ValidationType,
    description:
      "Reads the solution's file again and makes every check. `warnings` is quicker, and has the more serious findings. A station series cannot be validated, and gives an error.",
    args: {
      frame: t.arg.string({
        description: "The name of the frame that gives the stations' known positions. By default, every frame is used.",
      }),
      farMm: t.arg.float({
        defaultValue: FAR_MM,
        description: 'The distance from its known position, in mm, beyond which a station is reported.',
      }),
      leastDays: t.arg.int({
        defaultValue: LEAST_DAYS,
        description: 'The fewest days of data that a station should have in a weekly solution, from 0 to 7.',
      }),
    },
    resolve: (dataset, args, context) => validationOf(context, requireSolution(dataset), given(args)),
  }),
);
