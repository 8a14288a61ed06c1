/** Receives the fraction of some work that is done, from 0 to 1. It can cancel the work by throwing. */
export type Progress = (share: number) => void;

export const NO_PROGRESS: Progress = () => {};

/** The `Progress` for a part of the work, which maps that part's 0 to 1 onto `from` to `to` of the whole. */
export function during(progress: Progress, from: number, to: number): Progress {
  return (share) => progress(from + (to - from) * share);
}
