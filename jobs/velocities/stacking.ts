import type { Db } from '../../db/connect.js';
import { type StreamedPart, streamCovariances } from '../../db/covariances.js';
import { matrixVariant, type Solution, solutionsById } from '../../db/solutions.js';
import type { Variant } from '../../db/tables.js';
import { DensifyError } from '../../geodesy/error.js';
import { during, type Progress } from '../../geodesy/progress.js';
import { Accumulator, type Step } from '../../geodesy/stack/accumulate.js';
import { blockSolver } from '../../geodesy/stack/block-solver.js';
import { denseSolver } from '../../geodesy/stack/dense-solver.js';
import { SingularSolution } from '../../geodesy/stack/equations.js';
import type { NetworkNormals } from '../../geodesy/stack/normals.js';
import type { StackPlan } from '../../geodesy/stack/plan.js';
import { makeInvertible } from '../../geodesy/stack/reduce.js';
import { type Stack, solveStack } from '../../geodesy/stack/stack.js';
import { extent } from '../../geodesy/statistics.js';
import { nameSolutions } from '../solution-warnings.js';
import { Inversions } from '../threads/inversions.js';
import { chooseMethod } from './cost.js';
import type { VelocityInputs } from './request.js';
import type { StackState } from './state.js';

export interface Stacked {
  readonly stack: Stack;
  /** Where the stack made them. */
  readonly normals?: readonly NetworkNormals[];
  /** How many solutions' covariance matrices were read. */
  readonly matricesRead: number;
}

async function takeSteps(
  db: Db,
  plan: StackPlan,
  accumulator: Accumulator,
  { request, solutions }: VelocityInputs,
  progress: Progress,
): Promise<number> {
  const { steps } = accumulator;
  const byId = new Map<number, Solution>(solutions.map((solution) => [solution.id, solution]));
  const superseded = steps.map(({ solution }) => solution.id).filter((id) => !byId.has(id));
  for (const solution of await solutionsById(db, superseded)) byId.set(solution.id, solution);
  const variantOf = ({ solution }: Step): Variant | undefined =>
    request.weighting === 'FULL' ? matrixVariant(byId.get(solution.id) as Solution, true) : undefined;
  let done = 0;
  for (const step of steps.filter((one) => !variantOf(one))) {
    accumulator.take(step);
    progress(++done / steps.length);
  }
  const correlated = steps.filter(variantOf);
  if (correlated.length === 0) return 0;
  const inversions = new Inversions(correlated.length, 3 * extent(correlated.map(({ rows }) => rows.length)).max);
  const partOf = (step: Step): StreamedPart => ({
    solutionId: step.solution.id,
    variant: variantOf(step) as Variant,
    entries: () => step.rows.map((row) => step.equations.observations.entry[row]),
    room: () => inversions.room(3 * step.rows.length),
    onFilled(covariance) {
      makeInvertible(step.equations, step.rows, plan.input, covariance);
      inversions.invert((weights) => {
        if (!weights) throw new SingularSolution(step.solution.id);
        accumulator.takeWeighted(step, weights);
        progress(++done / steps.length);
      });
    },
  });
  try {
    await streamCovariances(db, correlated.map(partOf));
    inversions.finish();
  } finally {
    inversions.close();
  }
  return new Set(correlated.map(({ solution }) => solution.id)).size;
}

async function stackBy(
  db: Db,
  inputs: VelocityInputs,
  plan: StackPlan,
  progress: Progress,
  earlier?: StackState,
): Promise<Stacked> {
  const networkCount = inputs.networks.length;
  const { dense } = chooseMethod(inputs, plan.layout.tracks.length, 3 * plan.unknowns.keys.length);
  if (dense === 'solutions')
    return { stack: solveStack(plan, blockSolver(plan), networkCount, progress), matricesRead: 0 };
  const accumulator = new Accumulator(plan, networkCount, earlier?.normals && { ...earlier, normals: earlier.normals });
  const matricesRead = await takeSteps(db, plan, accumulator, inputs, during(progress, 0, 0.8));
  const stack = solveStack(plan, denseSolver(plan, accumulator.networks), networkCount, during(progress, 0.8, 1));
  return { stack, normals: accumulator.networks, matricesRead };
}

/** Holds a few solutions' matrices at a time, however many weeks there are. */
export async function stackPlan(
  db: Db,
  inputs: VelocityInputs,
  plan: StackPlan,
  progress: Progress,
  earlier?: StackState,
): Promise<Stacked> {
  try {
    return await stackBy(db, inputs, plan, progress, earlier);
  } catch (error) {
    if (!(error instanceof SingularSolution)) throw error;
    const more = inputs.request.datumParameters.length < 3 ? ', or all three datumParameters' : '';
    throw new DensifyError(
      'CANNOT_STACK',
      `The covariance in ${nameSolutions(await solutionsById(db, [error.solution]))} is singular, so it gives no weights. Use UNIT weighting${more}, or leave it out with from and to.`,
    );
  }
}
