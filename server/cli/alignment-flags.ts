import type { Command } from 'commander';
import { ALIGNMENT_METHODS } from '../../geodesy/alignment/methods.js';
import { HELMERT_PARAMETERS } from '../../geodesy/coordinates/helmert.js';
import { choice, choices, list } from './flags.js';

export function withAlignmentFlags(command: Command): Command {
  return command
    .option('--frame <name>', 'align to this frame')
    .option('--align-to <network>', "align to this network's solution of the same week")
    .option(
      '--method <name>',
      'helmert (the default), minimum-constraints, tight-constraints, weighted-constraints or fixed',
      choice(ALIGNMENT_METHODS),
    )
    .option('--stations <refs>', 'the reference stations (default: all that the target has)', list)
    .option('--parameters <names>', 'of translation, rotation and scale (default: all)', choices(HELMERT_PARAMETERS))
    .option('--weighting <name>', 'unit (the default), station or full', choice(['UNIT', 'STATION', 'FULL']))
    .option('--keep-outliers', 'reject no reference station');
}
