import { LARGEST_OFFSET } from '../input/credible.js';
import { FileError } from '../input/file-error.js';

/** The index of each local axis. ITRF2014's SINEX file calls the vertical H. */
export const AXIS: Record<string, number> = { E: 0, N: 1, U: 2, H: 2 };

const YEARS = { least: 1e-12, most: 1e12 };

export function credibleTimeConstant(years: number, line: number): number {
  if (!(years > 0)) throw new FileError(line, `the time constant ${years} is not positive.`);
  if (years < YEARS.least || years > YEARS.most)
    throw new FileError(line, `the time constant ${years} is not credible.`);
  return years;
}

export function credibleAmplitude(metres: number, line: number): number {
  if (Math.abs(metres) > LARGEST_OFFSET) throw new FileError(line, `the amplitude of ${metres} m is not credible.`);
  return metres;
}
