import type { VelocityInput } from '../api/graphql';

type PostSeismicOptions = Pick<VelocityInput, 'postSeismic' | 'postSeismicModel'>;

/** The ways to model motion after an earthquake, by the value of the URL parameter `postSeismic`. */
export const POST_SEISMIC = {
  auto: { label: 'Automatic', input: { postSeismic: 'ESTIMATE' } },
  log: { label: 'Logarithm', input: { postSeismic: 'ESTIMATE', postSeismicModel: 'LOG' } },
  exp: { label: 'Exponential', input: { postSeismic: 'ESTIMATE', postSeismicModel: 'EXP' } },
  both: { label: 'Logarithm and exponential', input: { postSeismic: 'ESTIMATE', postSeismicModel: 'LOG_EXP' } },
  frame: { label: "The frame's models", input: { postSeismic: 'FRAME' } },
  none: { label: 'None', input: { postSeismic: 'NONE' } },
} as const satisfies Record<string, { label: string; input: PostSeismicOptions }>;

export type PostSeismic = keyof typeof POST_SEISMIC;

export const POST_SEISMIC_CHOICES = Object.keys(POST_SEISMIC) as PostSeismic[];
