import { extname } from 'node:path';
import type { Command } from 'commander';
import { DensifyError } from '../../errors/densify-error.js';
import { EXPORT_FORMATS, type ExportFormat } from '../../jobs/3-analysis/velocities/export.js';
import { VELOCITY_DEFAULTS, type VelocityRequest } from '../../jobs/3-analysis/velocities/options.js';
import { choice, choices, epoch, list, number } from './flags.js';

export interface OutputFlags {
  readonly format?: ExportFormat | 'text';
  readonly output?: string;
  readonly inFrame?: string;
  readonly relativeTo?: readonly string[];
}

export interface ComputeFlags
  extends OutputFlags,
    Pick<VelocityRequest, 'networks' | 'frame'>,
    Partial<Omit<VelocityRequest, 'networks' | 'frame'>> {
  readonly save?: string;
  readonly varianceFactors: boolean;
  readonly equalVelocities?: number;
  readonly timeConstants?: readonly number[] | 'shared';
}

const EXTENSIONS: Record<string, ExportFormat | 'text'> = {
  '.snx': 'sinex',
  '.ssc': 'ssc',
  '.csv': 'csv',
  '.vel': 'psvelo',
  '.gmt': 'psvelo',
  '.geojson': 'geojson',
  '.txt': 'text',
};

export function withOutputFlags(command: Command): Command {
  return command
    .option(
      '--format <format>',
      `the output format: text, ${EXPORT_FORMATS.join(', ')} (default: chosen by the extension of --output, or else text)`,
      choice(['text', ...EXPORT_FORMATS]),
    )
    .option('--output <file>', 'the file to write (default: standard output)')
    .option('--in-frame <name>', 'transform the result to this published frame, such as ETRF2000')
    .option(
      '--relative-to <stations>',
      'fit an Euler pole to these stations, separated by commas, and give the velocities relative to it. The word all means every station',
      list,
    );
}

export function withComputeFlags(command: Command): Command {
  return withOutputFlags(
    command
      .requiredOption('--networks <names>', 'the networks whose solutions are stacked, separated by commas', list)
      .option(
        '--frame <name>',
        'the frame of the result: a loaded frame or a saved solution. If the solutions have a stated frame, it can also be a published frame (default: the stated frame)',
      )
      .option(
        '--exclude-solutions <names>',
        'the solutions to leave out, by id or file name, separated by commas',
        list,
      )
      .option('--stations <refs>', 'the stations to report on (default: all)', list)
      .option(
        '--datum-stations <refs>',
        'the stations that tie the result to the frame (default: up to 40 well-spread stations)',
        list,
      )
      .option(
        '--datum-parameters <list>',
        'the Helmert parameters that the frame defines: any of translation, rotation and scale. With none, the coordinates are used as published (default: all three)',
        (text: string, before?: string[]) =>
          text.toLowerCase() === 'none' ? [] : choices(VELOCITY_DEFAULTS.datumParameters)(text, before),
      )
      .option('--from <epoch>', 'the earliest epoch to include (default: no limit)', epoch)
      .option('--to <epoch>', 'the latest epoch to include (default: no limit)', epoch)
      .option(
        '--reference-epoch <epoch>',
        'the epoch of the estimated positions (default: the middle of the data)',
        epoch,
      )
      .option(
        '--weighting <kind>',
        "how to weight the positions: unit (equally), station (by each station's 3x3 covariance) or full (by the full covariance matrix) (default: full)",
        choice(['UNIT', 'STATION', 'FULL']),
      )
      .option(
        '--seasonal <list>',
        'the seasonal terms to estimate: annual, semi-annual or both (default: none)',
        choices(['ANNUAL', 'SEMI_ANNUAL']),
      )
      .option(
        '--post-seismic <source>',
        "how to treat post-seismic deformation: frame subtracts the frame's models, estimate fits terms after each earthquake jump, and none ignores it (default: frame)",
        choice(['FRAME', 'ESTIMATE', 'NONE']),
      )
      .option(
        '--post-seismic-model <model>',
        'the post-seismic terms to estimate: log, exp, log-exp, or auto to test which terms the data supports (default: auto)',
        choice(['AUTO', 'LOG', 'EXP', 'LOG_EXP']),
      )
      .option(
        '--time-constants <years>',
        'fix the post-seismic time constants, in years, one for each term of the model. The word shared instead estimates one set for all the stations of an earthquake (default: estimated for each station)',
        (text) => (text.toLowerCase() === 'shared' ? 'shared' : list(text).map(number)),
      )
      .option(
        '--equal-velocities <metres>',
        'give the same velocity to stations within this many metres of each other (default: each station has its own)',
        number,
      )
      .option('--no-reject-outliers', 'keep outlying positions, and datum stations that are weak or misfit the frame')
      .option(
        '--no-variance-factors',
        'use the covariances as the files give them, instead of estimating a variance factor for each network',
      )
      .option(
        '--realistic-sigmas',
        'also give realistic sigmas, by fitting a model of white and power-law noise to each station',
      )
      .option(
        '--table <name>',
        'the curation table whose accepted jumps and outlier periods apply (default: "default")',
      )
      .option(
        '--as-of <epoch>',
        'use the archive as it was at this time, to reproduce an earlier result (default: now)',
        epoch,
      )
      .option('--save <name>', 'save the result under this name. A saved solution can also be used as a frame'),
  );
}

export function formatOf({ format, output }: OutputFlags): ExportFormat | 'text' {
  const found = format ?? (output === undefined ? 'text' : EXTENSIONS[extname(output).toLowerCase()]);
  if (!found)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `The extension of ${output} does not say which format to write. Give --format.`,
    );
  return found;
}

export function toVelocityRequest({
  format,
  output,
  relativeTo,
  inFrame,
  save,
  varianceFactors,
  equalVelocities,
  timeConstants,
  ...request
}: ComputeFlags): VelocityRequest {
  return {
    ...VELOCITY_DEFAULTS,
    ...request,
    estimateVarianceFactors: varianceFactors,
    equalVelocitiesWithinM: equalVelocities,
    ...(timeConstants === 'shared' ? { shareTimeConstants: true } : { timeConstantsYears: timeConstants }),
  };
}
