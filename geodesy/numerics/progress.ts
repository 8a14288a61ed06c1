/** Hears how much of some work is done, from 0 to 1. It stops the work by throwing. */
export type Progress = (share: number) => void;

export const UNHEARD: Progress = () => {};

/** For a part of the work that runs from one share to another. */
export function during(progress: Progress, from: number, to: number): Progress {
  return (share) => progress(from + (to - from) * share);
}
