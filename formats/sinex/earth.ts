// The Earth rotation and geocentre estimates of a solution.

import { listed } from '../../errors/listed.js';
import type { EarthEstimate, EarthParameter } from '../../geodesy/coordinates/earth-estimate.js';
import { MILLIARCSECOND } from '../../geodesy/coordinates/ellipsoid.js';
import { FileError } from '../input/file-error.js';
import { describeParameter, type Parameter } from './sinex.js';

const ANGLE = { mas: MILLIARCSECOND };
/** The unit field has four columns, and writers shorten the specification's mas/d in several ways. */
const ANGLE_RATE = { 'ma/d': MILLIARCSECOND / 86400, masd: MILLIARCSECOND / 86400, 'mas/': MILLIARCSECOND / 86400 };
const TIME = { ms: 1e-3 };
const LENGTH = { m: 1 };
/** The bound on a value or a sigma, in whichever unit the file uses. */
const LARGEST = 1e10;

/** For each unit that files use, the factor that converts it to SI. */
const UNITS: Record<EarthParameter, Readonly<Record<string, number>>> = {
  XPO: ANGLE,
  YPO: ANGLE,
  XPOR: ANGLE_RATE,
  YPOR: ANGLE_RATE,
  UT: TIME,
  LOD: { ...TIME, msd: 1e-3, 'ms/d': 1e-3 },
  XGC: LENGTH,
  YGC: LENGTH,
  ZGC: LENGTH,
};

export function readEarthEstimates(parameters: readonly Parameter[]): { earth: EarthEstimate[]; warnings: string[] } {
  const earth: EarthEstimate[] = [];
  const unread: string[] = [];
  for (const row of parameters.filter(({ type }) => Object.hasOwn(UNITS, type))) {
    const { epoch, solution, value, sigma } = row;
    const parameter = row.type as EarthParameter;
    if (Math.max(Math.abs(value), sigma) > LARGEST)
      throw new FileError(row.line, `${describeParameter(row)} has a value or sigma too large to be true.`);
    const factor = UNITS[parameter][row.unit];
    if (epoch === null || typeof factor !== 'number') unread.push(describeParameter(row));
    else
      earth.push({
        parameter,
        epoch,
        label: /^\d*$/.test(solution) ? '' : solution,
        value: factor * value,
        sigma: sigma > 0 ? factor * sigma : null,
        isFixed: row.constraint === '0',
      });
  }
  return {
    earth,
    warnings:
      unread.length > 0
        ? [`These parameters are left out, because they lack an epoch or a known unit: ${listed(unread, 3)}.`]
        : [],
  };
}
