import { type StreamedPart, streamCovariances } from '../../../db/solutions/covariances.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { datasetsById, matrixVariant } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Variant } from '../../../db/sql/tables.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { during, type Progress } from '../../../geodesy/numerics/progress.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { Accumulator, type Step } from '../../../geodesy/stack/accumulate.js';
import { blockSolver } from '../../../geodesy/stack/block-solver.js';
import { denseSolver } from '../../../geodesy/stack/dense-solver.js';
import { SingularSolution } from '../../../geodesy/stack/equations.js';
import type { StackInput } from '../../../geodesy/stack/input.js';
import type { NetworkNormals } from '../../../geodesy/stack/normals.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import { planStack } from '../../../geodesy/stack/plan.js';
import { type Stack, solveStack } from '../../../geodesy/stack/stack.js';
import { Inversions } from '../../1-base/threads/inversions.js';
import { nameSolutions } from '../../2-archive/solutions/solution-warnings.js';
import { chooseMethod } from './cost.js';
import { refuseOverlaps } from './double-counting.js';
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
  accumulator: Accumulator,
  { request, datasets: solutions }: VelocityInputs,
  progress: Progress,
): Promise<number> {
  const { steps } = accumulator;
  const byId = new Map<number, Dataset>(solutions.map((solution) => [solution.id, solution]));
  const superseded = steps.map(({ solution }) => solution.id).filter((id) => !byId.has(id));
  for (const solution of await datasetsById(db, superseded)) byId.set(solution.id, solution);
  const variantOf = ({ solution }: Step): Variant | undefined =>
    request.weighting === 'FULL' ? matrixVariant(byId.get(solution.id) as Dataset, !solution.standsInFrame) : undefined;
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
      accumulator.invertible(step, covariance);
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

/** Holds a few solutions' matrices at a time, however many weeks there are. */
async function stackPlan(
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
  const matricesRead = await takeSteps(db, accumulator, inputs, during(progress, 0, 0.8));
  const stack = solveStack(plan, denseSolver(plan, accumulator.networks), networkCount, during(progress, 0.8, 1));
  return { stack, normals: accumulator.networks, matricesRead };
}

export interface PlannedStack extends Stacked {
  readonly plan: StackPlan;
  /** Those that may be a reprocessing of another network's. */
  readonly reprocessed: readonly Dataset[];
  /** Those that are left out because their covariance gives no weights. */
  readonly singular: readonly Dataset[];
}

/** Each costs another run. If there are more, the fault is in the kind of file and not in a few of them. */
const MOST_SINGULAR = 5;

/** Plans and solves a stack, and again without a solution whose covariance turns out to be singular. */
export async function planAndStack(
  db: Db,
  inputs: VelocityInputs,
  input: StackInput,
  progress: Progress,
  earlier?: StackState,
): Promise<PlannedStack> {
  const singular: Dataset[] = [];
  for (let { stations } = input; ; ) {
    const plan = planStack({ ...input, stations }, during(progress, 0, 0.13));
    const reprocessed = refuseOverlaps(plan, inputs.datasets);
    try {
      return {
        plan,
        reprocessed,
        singular,
        ...(await stackPlan(db, inputs, plan, during(progress, 0.13, 1), earlier)),
      };
    } catch (error) {
      if (!(error instanceof SingularSolution)) throw error;
      const { solution: id } = error;
      singular.push(...(await datasetsById(db, [id])));
      if (singular.length > Math.min(MOST_SINGULAR, inputs.datasets.length / 4)) {
        const { length } = inputs.request.datumParameters;
        throw new DensifyError(
          'CANNOT_STACK',
          `The covariance in ${nameSolutions(singular)} is singular, so it gives no weights. Use UNIT weighting${length < 3 ? ', or all three datumParameters' : ''}, or leave it out with excludeSolutions.`,
        );
      }
      stations = stations.map((station) => ({
        ...station,
        rows: station.rows.filter((row) => input.observations.solution[row] !== id),
      }));
    }
  }
}
