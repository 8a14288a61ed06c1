// The antenna models that a solution was made with. They are passed on to its products line by line, and never used.
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { type BlockFile, dataLines } from './blocks.js';

/** Each with the number of characters that name a line's subject. */
const BLOCKS = {
  'SITE/GPS_PHASE_CENTER': 26,
  'SITE/GAL_PHASE_CENTER': 26,
  'SATELLITE/ID': 4,
  'SATELLITE/PHASE_CENTER': 4,
} as const;
const NAMES = Object.keys(BLOCKS) as (keyof typeof BLOCKS)[];

/** Lines without their first blank. It is stored as this JSON. */
export type Models = Partial<Record<keyof typeof BLOCKS, readonly string[]>>;

export function readModels(file: BlockFile): Models {
  return Object.fromEntries(
    NAMES.map((name) => [name, dataLines(file, name).map(({ text }) => text.slice(1, 80).replace(/[^ -~]/g, '?'))]),
  );
}

/** For each antenna and satellite, the lines of the first that has it. */
export function mergeModels(all: readonly Models[]): Models {
  const merged = (name: keyof Models): string[] => {
    const each = all.map((models) => groupBy(models[name] ?? [], (line) => line.slice(0, BLOCKS[name])));
    const firsts = new Map(each.toReversed().flatMap((bySubject) => [...bySubject]));
    return [...firsts.keys()].sort().flatMap((subject) => firsts.get(subject) ?? []);
  };
  return Object.fromEntries(NAMES.map((name) => [name, merged(name)]));
}
