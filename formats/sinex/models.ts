// The antenna models with which a solution was made. Their lines are copied into its products, and are never
// interpreted.
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { type BlockFile, dataLines } from './blocks.js';

/** For each block, how many characters at the start of a line name its antenna or satellite. */
const BLOCKS = {
  'SITE/GPS_PHASE_CENTER': 26,
  'SITE/GAL_PHASE_CENTER': 26,
  'SATELLITE/ID': 4,
  'SATELLITE/PHASE_CENTER': 4,
} as const;
const NAMES = Object.keys(BLOCKS) as (keyof typeof BLOCKS)[];

/** Each block's lines, without their leading blank. The archive stores this as JSON. */
export type Models = Partial<Record<keyof typeof BLOCKS, readonly string[]>>;

export function readModels(file: BlockFile): Models {
  return Object.fromEntries(
    NAMES.map((name) => [name, dataLines(file, name).map(({ text }) => text.slice(1, 80).replace(/[^ -~]/g, '?'))]),
  );
}

/** For each antenna and satellite, takes the lines from the first solution that has it. */
export function mergeModels(all: readonly Models[]): Models {
  const merged = (name: keyof Models): string[] => {
    const each = all.map((models) => groupBy(models[name] ?? [], (line) => line.slice(0, BLOCKS[name])));
    const firsts = new Map(each.toReversed().flatMap((bySubject) => [...bySubject]));
    return [...firsts.keys()].sort().flatMap((subject) => firsts.get(subject) ?? []);
  };
  return Object.fromEntries(NAMES.map((name) => [name, merged(name)]));
}
