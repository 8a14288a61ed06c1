import type { Command } from 'commander';
import { ALIGNMENT_METHODS } from '../../geodesy/alignment/methods.js';
import { HELMERT_PARAMETERS } from '../../geodesy/coordinates/helmert.js';
import { choice, choices, list } from './flags.js';

export function withAlignmentFlags(command: Command): Command {
  return command
    .option('--frame <name>', 'align to this loaded frame or saved solution')
    .option('--align-to <network>', "align to this network's solution of the same week, instead of to a frame")
    .option(
      '--method <name>',
      'the method of alignment: helmert, minimum-constraints, tight-constraints, weighted-constraints or fixed (default: helmert)',
      choice(ALIGNMENT_METHODS),
    )
    .option(
      '--stations <refs>',
      'the reference stations to align on (default: all the stations that the solution shares with the target)',
      list,
    )
    .option(
      '--parameters <names>',
      'the Helmert parameters to estimate: any of translation, rotation and scale, separated by commas (default: all three)',
      choices(HELMERT_PARAMETERS),
    )
    .option(
      '--weighting <name>',
      "how to weight the reference stations: unit (equally), station (by each one's 3x3 covariance) or full (by the full covariance matrix) (default: unit)",
      choice(['UNIT', 'STATION', 'FULL']),
    )
    .option('--keep-outliers', 'keep the reference stations that misfit the target, instead of rejecting them');
}
