// Bounds far outside any real value. Within them, squares, cubes and inverses stay finite.

/** Metres, or metres a year. */
export const SIGMA = { least: 1e-20, most: 1e10 } as const;
/** Metres. The bound on an eccentricity or a post-seismic amplitude. */
export const LARGEST_OFFSET = 1e5;

export function isCredibleVariance(variance: number): boolean {
  return variance >= SIGMA.least ** 2 && variance <= SIGMA.most ** 2;
}
