// The transformation parameters between published frames, in the units in which their publishers print them. Each frame
// is defined from a parent frame, so that together they form a tree with ITRF2020 at its root.

import type { Vec3 } from '../numerics/vector.js';

/** T in mm, D in ppb, and R in mas, with the IERS's signs: X' = X + T + D X + R × X. */
export type PublishedHelmert = readonly [
  tx: number,
  ty: number,
  tz: number,
  d: number,
  rx: number,
  ry: number,
  rz: number,
];

export interface PublishedFrame {
  readonly name: string;
  readonly aliases: readonly string[];
  /** Null for ITRF2020. */
  readonly parent: string | null;
  /** The parameters from the parent to this frame, at the decimal year `epoch`. `rates` holds their change per year. */
  readonly values: PublishedHelmert;
  readonly rates: PublishedHelmert;
  readonly epoch: number;
  readonly source: string;
  /**
   * True for a frame that moves with a plate. Its epoch is only a convention, and a name ending in @year changes it.
   */
  readonly isPlateFixed?: boolean;
}

const NO_CHANGE: PublishedHelmert = [0, 0, 0, 0, 0, 0, 0];
const EUREF_NOTE = 'Altamimi and Collilieux, EUREF Technical Note 1 (4 March 2024)';

const OLD_RATES: PublishedHelmert = [0.1, -0.6, -3.1, 0.12, 0, 0, 0.02];
const ITRF97: PublishedHelmert = [6.5, -3.9, -77.9, 3.98, 0, 0, 0.36];
/** From ITRF2020 to each earlier ITRF. The aliases are the IGS's realisations of that ITRF. */
const ITRF: readonly (readonly [
  year: string,
  values: PublishedHelmert,
  rates: PublishedHelmert,
  aliases?: readonly string[],
])[] = [
  ['2014', [-1.4, -0.9, 1.4, -0.42, 0, 0, 0], [0, -0.1, 0.2, 0, 0, 0, 0], ['IGS14', 'IGb14']],
  ['2008', [0.2, 1, 3.3, -0.29, 0, 0, 0], [0, -0.1, 0.1, 0.03, 0, 0, 0], ['IGS08', 'IGb08']],
  ['2005', [2.7, 0.1, -1.4, 0.65, 0, 0, 0], [0.3, -0.1, 0.1, 0.03, 0, 0, 0], ['IGS05']],
  ['2000', [-0.2, 0.8, -34.2, 2.25, 0, 0, 0], [0.1, 0, -1.7, 0.11, 0, 0, 0], ['IGS00', 'IGb00']],
  ['97', ITRF97, OLD_RATES, ['IGS97']],
  ['96', ITRF97, OLD_RATES],
  ['94', ITRF97, OLD_RATES],
  ['93', [-65.8, 1.9, -71.3, 4.47, -3.36, -4.33, 0.75], [-2.8, -0.2, -2.3, 0.12, -0.11, -0.19, 0.07]],
  ['92', [14.5, -1.9, -85.9, 3.27, 0, 0, 0.36], OLD_RATES],
  ['91', [26.5, 12.1, -91.9, 4.67, 0, 0, 0.36], OLD_RATES],
  ['90', [24.5, 8.1, -107.9, 4.97, 0, 0, 0.36], OLD_RATES],
  ['89', [29.5, 32.1, -145.9, 8.37, 0, 0, 0.36], OLD_RATES],
  ['88', [24.5, -3.9, -169.9, 11.47, 0.1, 0, 0.36], OLD_RATES],
];

/** From the ITRF of the same year to each ETRF: T at 1989.0, and the rate of R. */
const ETRF: readonly (readonly [year: string, translation: Vec3, rotationRate: Vec3])[] = [
  ['2020', [0, 0, 0], [0.086, 0.519, -0.753]],
  ['2014', [0, 0, 0], [0.085, 0.531, -0.77]],
  ['2005', [56, 48, -37], [0.054, 0.518, -0.781]],
  ['2000', [54, 51, -48], [0.081, 0.49, -0.792]],
  ['97', [41, 41, -49], [0.2, 0.5, -0.65]],
  ['96', [41, 41, -49], [0.2, 0.5, -0.65]],
  ['94', [41, 41, -49], [0.2, 0.5, -0.65]],
  ['93', [19, 53, -21], [0.32, 0.78, -0.67]],
  ['92', [38, 40, -37], [0.21, 0.52, -0.68]],
  ['91', [21, 25, -37], [0.21, 0.52, -0.68]],
  ['90', [19, 28, -23], [0.11, 0.57, -0.71]],
  ['89', [0, 0, 0], [0.11, 0.57, -0.71]],
];

/** Each plate's rotation in the ITRF, in mas/yr. */
const PLATES_2014: Readonly<Record<string, Vec3>> = {
  ANTA: [-0.248, -0.324, 0.675],
  ARAB: [1.154, -0.136, 1.444],
  AUST: [1.51, 1.182, 1.215],
  EURA: [-0.085, -0.531, 0.77],
  INDI: [1.154, -0.005, 1.454],
  NAZC: [-0.333, -1.544, 1.623],
  NOAM: [0.024, -0.694, -0.063],
  NUBI: [0.099, -0.614, 0.733],
  PCFC: [-0.409, 1.047, -2.169],
  SOAM: [-0.27, -0.301, -0.14],
  SOMA: [-0.121, -0.794, 0.884],
};
const PLATES_2020: Readonly<Record<string, Vec3>> = {
  AMUR: [-0.131, -0.551, 0.837],
  ANTA: [-0.269, -0.312, 0.678],
  ARAB: [1.129, -0.146, 1.438],
  AUST: [1.487, 1.175, 1.223],
  CARB: [0.207, -1.422, 0.726],
  EURA: [-0.085, -0.519, 0.753],
  INDI: [1.137, 0.013, 1.444],
  NAZC: [-0.327, -1.561, 1.605],
  NOAM: [0.045, -0.666, -0.098],
  NUBI: [0.09, -0.585, 0.717],
  PCFC: [-0.404, 1.021, -2.154],
  SOAM: [-0.261, -0.282, -0.157],
  SOMA: [-0.081, -0.719, 0.864],
};
/** mm/yr: the ITRF2020 model's origin rate bias. */
const ORIGIN_RATE: Vec3 = [0.37, 0.35, 0.74];
const MODEL_2014 = 'Altamimi et al. 2017, ITRF2014 plate motion model, doi:10.1093/gji/ggx136';
const MODEL_2020 = 'Altamimi et al. 2023, ITRF2020 plate motion model, doi:10.1029/2023GL106373';

/**
 * Converts parameters that are published as rotations of the axes. Their rotations have the opposite sign to the
 * IERS's.
 */
function fromAxes([tx, ty, tz, d, rx, ry, rz]: PublishedHelmert): PublishedHelmert {
  return [tx, ty, tz, d, -rx, -ry, -rz];
}

/** A frame for each plate. The transformation into it subtracts the plate's motion. */
function plateFixed(
  parent: string,
  epoch: number,
  plates: Readonly<Record<string, Vec3>>,
  source: string,
  originRate?: Vec3,
): PublishedFrame[] {
  const [tx, ty, tz] = originRate ?? [0, 0, 0];
  return Object.entries(plates).map(([plate, [rx, ry, rz]]) => ({
    name: `${parent}-${plate}${originRate ? '-ORB' : ''}`,
    aliases: [],
    parent,
    values: NO_CHANGE,
    rates: [-tx, -ty, -tz, 0, -rx, -ry, -rz],
    epoch,
    source,
    isPlateFixed: true,
  }));
}

/** ITRF14 for ITRF2014, and ITRF1997 for ITRF97. */
function otherSpelling(family: string, year: string): string {
  return `${family}${year.length === 4 ? year.slice(2) : `19${year}`}`;
}

/** The United States and Canada have adopted the same parameters for their realisations of NAD83. */
const NAD83 = {
  parent: 'ITRF2014',
  values: fromAxes([1005.3, -1909.21, -541.57, 0.36891, 26.78138, -0.42027, 10.93206]),
  rates: fromAxes([0.79, -0.6, -1.44, -0.07201, 0.06667, -0.75744, -0.05133]),
  epoch: 2010,
};

export const PUBLISHED_FRAMES: readonly PublishedFrame[] = [
  {
    name: 'ITRF2020',
    aliases: ['IGS20', 'IGb20', 'IGc20', 'ITRF20'],
    parent: null,
    values: NO_CHANGE,
    rates: NO_CHANGE,
    epoch: 2015,
    source: 'IERS',
  },
  ...ITRF.map(([year, values, rates, aliases = []]) => ({
    name: `ITRF${year}`,
    aliases: [...aliases, otherSpelling('ITRF', year)],
    parent: 'ITRF2020',
    values,
    rates,
    epoch: 2015,
    source: `IERS, in ${EUREF_NOTE}, Appendix A`,
  })),
  ...ETRF.map(
    ([year, translation, rotationRate]): PublishedFrame => ({
      name: `ETRF${year}`,
      aliases: [otherSpelling('ETRF', year)],
      parent: `ITRF${year}`,
      values: [...translation, 0, 0, 0, 0],
      rates: [0, 0, 0, 0, ...rotationRate],
      epoch: 1989,
      source: `${EUREF_NOTE}, Table 1`,
    }),
  ),
  { name: 'NAD83(2011)', aliases: [], ...NAD83, source: 'NOAA National Geodetic Survey, HTDP 3.6.0; EPSG 8970' },
  {
    name: 'NAD83(CSRS)',
    aliases: ['NAD83(CSRS)v7', 'NAD83(CSRS)v8'],
    ...NAD83,
    source: 'Natural Resources Canada, as EPSG 8265, with the further digits of HTDP 3.6.0',
  },
  {
    name: 'GDA2020',
    aliases: [],
    parent: 'ITRF2014',
    values: NO_CHANGE,
    rates: fromAxes([0, 0, 0, 0, 1.50379, 1.18346, 1.20716]),
    epoch: 2020,
    source: 'ICSM, the Australian plate motion model, as EPSG 8049',
  },
  ...plateFixed('ITRF2014', 2010, PLATES_2014, MODEL_2014),
  ...plateFixed('ITRF2020', 2015, PLATES_2020, MODEL_2020),
  ...plateFixed('ITRF2020', 2015, PLATES_2020, MODEL_2020, ORIGIN_RATE),
];
