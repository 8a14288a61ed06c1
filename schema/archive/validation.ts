import { requireSolution, type Solution } from '../../db/solutions/dataset.js';
import type { Finding } from '../../jobs/2-archive/validation/finding.js';
import { LEAST_DAYS } from '../../jobs/2-archive/validation/own.js';
import { FAR_MM } from '../../jobs/2-archive/validation/places.js';
import { type ValidationOptions, validateSolutions } from '../../jobs/2-archive/validation/stored.js';
import type { Validation } from '../../jobs/2-archive/validation/validate.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { defineLoader } from '../core/context.js';
import { byId } from '../core/loaders.js';
import { SolutionType } from '../core/refs.js';

const CheckType = describedEnum('ValidationCheck', 'What a finding comes from.', {
  READING: 'Reading the file and removing its constraints.',
  FORMAT: 'The SINEX description.',
  NAMES: 'Codes and DOMES numbers, against the imported catalogue.',
  PLACE: 'Positions, against frames and site logs.',
  EQUIPMENT: 'Receivers, antennas and eccentricities, against site logs.',
  DAYS: "Each station's days of data in a week.",
  NUMERICS: 'The sizes of the sigmas.',
  DATUM: 'Constraints that the file does not state.',
});

const FindingType = builder.objectRef<Finding>('Finding').implement({
  description: 'A reason to doubt a file.',
  fields: (t) => ({
    check: t.expose('check', { type: CheckType, description: 'What found it.' }),
    message: t.exposeString('message', { description: 'What is wrong.' }),
    line: t.exposeInt('line', { nullable: true, description: 'The first line that has it, if it is about lines.' }),
    stationCodes: t.exposeStringList('stations', {
      description: 'All that it is about. The message names twelve at most.',
    }),
  }),
});

const ValidationType = builder.objectRef<Validation>('Validation').implement({
  description: 'What `densify validate` says, with what the archive knows now.',
  fields: (t) => ({
    findings: t.expose('findings', { type: [FindingType], description: 'Empty for a clean file.' }),
    notChecked: t.expose('notChecked', { type: [CheckType], description: 'Checks that had nothing to compare with.' }),
  }),
});

const validationOf = defineLoader<Solution, Validation, ValidationOptions>(validateSolutions, byId);

builder.objectField(SolutionType, 'validation', (t) =>
  t.field({
    type: ValidationType,
    description: 'Reads its file again, and makes every check. `warnings` has the weightier findings, and is quick.',
    args: {
      frame: t.arg.string({ description: 'For the known places. By default, every frame.' }),
      farMm: t.arg.float({ defaultValue: FAR_MM, description: 'How far from its known place a station may be.' }),
      leastDays: t.arg.int({ defaultValue: LEAST_DAYS, description: 'Of data, for a station in a week.' }),
    },
    resolve: (dataset, args, context) => validationOf(context, requireSolution(dataset), given(args)),
  }),
);
