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
      `text, ${EXPORT_FORMATS.join(', ')} (default: by the output's extension, or text)`,
      choice(['text', ...EXPORT_FORMATS]),
    )
    .option('--output <file>', 'where to write it (default: standard output)')
    .option('--in-frame <name>', 'write it in this published frame, such as ETRF2000')
    .option(
      '--relative-to <stations>',
      'give velocities relative to the Euler pole of these stations, or of all',
      list,
    );
}

export function withComputeFlags(command: Command): Command {
  return withOutputFlags(
    command
      .requiredOption('--networks <names>', 'whose solutions are stacked, with commas between', list)
      .option(
        '--frame <name>',
        'a loaded frame or a saved solution; for solutions that stand in a frame, also a published one (default: theirs)',
      )
      .option('--exclude-solutions <names>', 'solutions to leave out, by id or file name', list)
      .option('--stations <refs>', 'the stations to report on (default: all)', list)
      .option('--datum-stations <refs>', 'those that tie it to the frame (default: a well-spread set)', list)
      .option(
        '--datum-parameters <list>',
        'of translation, rotation and scale, or none for the coordinates as published (default: all)',
        (text: string, before?: string[]) =>
          text.toLowerCase() === 'none' ? [] : choices(VELOCITY_DEFAULTS.datumParameters)(text, before),
      )
      .option('--from <epoch>', 'the earliest epoch', epoch)
      .option('--to <epoch>', 'the latest epoch', epoch)
      .option('--reference-epoch <epoch>', 'of the positions (default: the middle of the data)', epoch)
      .option('--weighting <kind>', 'unit, station or full (default: full)', choice(['UNIT', 'STATION', 'FULL']))
      .option('--seasonal <list>', 'of annual and semi-annual', choices(['ANNUAL', 'SEMI_ANNUAL']))
      .option(
        '--post-seismic <source>',
        'frame, estimate or none (default: frame)',
        choice(['FRAME', 'ESTIMATE', 'NONE']),
      )
      .option(
        '--post-seismic-model <model>',
        'auto, log, exp or log-exp (default: auto)',
        choice(['AUTO', 'LOG', 'EXP', 'LOG_EXP']),
      )
      .option(
        '--time-constants <years>',
        "one or two fixed ones, or shared for the same at all of an earthquake's stations (default: each station's own)",
        (text) => (text.toLowerCase() === 'shared' ? 'shared' : list(text).map(number)),
      )
      .option('--equal-velocities <metres>', 'stations this close share a velocity', number)
      .option('--no-reject-outliers', 'keep every position and every datum station')
      .option('--no-variance-factors', 'weight the networks as their files state')
      .option('--realistic-sigmas', 'also fit white plus power-law noise to each station')
      .option('--table <name>', 'the table of jumps and outlier periods (default: default)')
      .option('--as-of <epoch>', 'use the archive as it stood then', epoch)
      .option('--save <name>', 'keep it under this name, which is then also a frame'),
  );
}

export function formatOf({ format, output }: OutputFlags): ExportFormat | 'text' {
  const found = format ?? (output === undefined ? 'text' : EXTENSIONS[extname(output).toLowerCase()]);
  if (!found)
    throw new DensifyError('BAD_USER_INPUT', `The name ${output} does not say which format to write. Give --format.`);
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
