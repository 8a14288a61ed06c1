import { groupBy } from '../../geodesy/numerics/group-by.js';
import { type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { FileError } from '../input/file-error.js';
import { byStation, MOST } from '../input/limits.js';
import type { StationName } from '../input/station-name.js';
import { type DataSpan, describeParameter, type Parameter, type Sinex, type SiteKey, siteKey } from './sinex.js';
import { matching } from './sites.js';

/** The X, Y and Z rows of one station and solution number. */
export interface XyzParameters extends SiteKey {
  /** The indices of X, Y and Z in the list of parameters. */
  readonly rows: readonly number[];
  readonly value: Vec3;
  readonly first: Parameter;
}

const UNITS = { STA: ['m', ''], VEL: ['m/y', 'm/yr', 'm/a', ''] };

export function xyzParameters(parameters: readonly Parameter[], kind: 'STA' | 'VEL'): XyzParameters[] {
  const types = ['X', 'Y', 'Z'].map((axis) => kind + axis);
  const rows = parameters.flatMap(({ type }, row) => (types.includes(type) ? [row] : []));
  const found = [...groupBy(rows, (row) => siteKey(parameters[row])).values()].map((members) => {
    const first = parameters[members[0]];
    if (!first.code) throw new FileError(first.line, `${describeParameter(first)} has no site code.`);
    const ordered = types.map((type) => {
      const [row, again] = members.filter((member) => parameters[member].type === type);
      if (row === undefined) throw new FileError(first.line, `station ${first.code} has ${first.type} but no ${type}.`);
      const { line, unit, epoch } = parameters[row];
      if (again !== undefined)
        throw new FileError(
          parameters[again].line,
          `${type} of station ${first.code} is given twice; the first is at line ${line}.`,
        );
      if (!UNITS[kind].includes(unit))
        throw new FileError(line, `${type} is in "${unit}", and SINEX has it in ${UNITS[kind][0]}.`);
      if (kind === 'STA' && epoch !== first.epoch)
        throw new FileError(line, `the X, Y and Z of station ${first.code} are at different epochs.`);
      return row;
    });
    const { code, point, solution } = first;
    return { code, point, solution, rows: ordered, value: vec3((axis) => parameters[ordered[axis]].value), first };
  });
  byStation(found, kind === 'STA' ? 'positions' : 'velocities', MOST.positionsOfStation);
  return found;
}

/** Returns a function that finds a station's SITE/ID and SOLUTION/EPOCHS rows. */
export function siteIndex({
  sites,
  spans,
}: Pick<Sinex, 'sites' | 'spans'>): (key: SiteKey) => { name: StationName; listed: boolean; span?: DataSpan } {
  const sitesByCode = byStation(sites, 'SITE/ID rows');
  const spansByCode = byStation(spans, 'SOLUTION/EPOCHS rows');
  return (key) => {
    const site = matching(sitesByCode.get(key.code), key);
    const name = {
      code: key.code,
      point: key.point,
      domes: site?.domes ?? null,
      description: site?.description ?? null,
    };
    return { name, listed: site !== undefined, span: matching(spansByCode.get(key.code), key) };
  };
}
