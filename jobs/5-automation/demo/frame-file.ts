// The demo's frame. It models the earthquake as an ITRF would, with a second position segment and post-seismic terms.
import { validitiesOf } from '../../../formats/sinex/discontinuities.js';
import type { Parameter } from '../../../formats/sinex/sinex.js';
import { writeSinex } from '../../../formats/sinex/write.js';
import { enuRotation } from '../../../geodesy/coordinates/ellipsoid.js';
import { add, rotateBack } from '../../../geodesy/numerics/vector.js';
import type { TrueStation, World } from '../../../geodesy/simulation/world.js';
import { DEMO_EARTHQUAKE } from './earthquake.js';
import { frameSinex } from './simulated-sinex.js';

function afterslipRows({ code, jumps: [{ epoch, afterslip }] }: TrueStation): Parameter[] {
  if (!afterslip) return [];
  const common = { index: 0, line: 0, code, point: 'A', solution: '2', epoch, constraint: '2', sigma: 0 };
  return [...'ENU'].flatMap((letter, axis) => [
    { ...common, type: `ALOG_${letter}`, unit: 'm', value: afterslip.amplitudeEnu[axis] },
    { ...common, type: `TLOG_${letter}`, unit: 'y', value: afterslip.timeConstantYears },
  ]);
}

/** The stations' true motion, as SINEX. The stations must have no jump other than the earthquake's. */
export function frameFile(world: World, stations: readonly TrueStation[]): string {
  const { epoch, magnitude, place } = DEMO_EARTHQUAKE;
  const moved = stations.filter(({ jumps }) => jumps.length > 0);
  const before = frameSinex(world, stations);
  const after = frameSinex(
    world,
    moved.map((one) => ({ ...one, xyz: add(one.xyz, rotateBack(enuRotation(one.xyz), one.jumps[0].stepEnu)) })),
  );
  const spans = [
    ...before.spans.map((span) => (moved.some(({ code }) => code === span.code) ? { ...span, end: epoch } : span)),
    ...after.spans.map((span) => ({ ...span, solution: '2', start: epoch })),
  ].map((span) => ({ ...span, mean: ((span.start ?? epoch) + (span.end ?? epoch)) / 2 }));
  const estimates = [
    ...before.estimates,
    ...after.estimates.map((row) => ({ ...row, solution: '2' })),
    ...moved.flatMap(afterslipRows),
  ].map((row, i) => ({ ...row, index: i + 1 }));
  const jump = { epoch, kind: 'POSITION', note: `EQ M${magnitude} - ${place}` } as const;
  return writeSinex(
    { ...before, spans, estimates },
    moved.flatMap(({ code }) => validitiesOf({ code, point: 'A' }, [jump])),
  );
}
