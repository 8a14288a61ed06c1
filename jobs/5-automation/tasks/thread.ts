// The entry point of a worker thread. It runs the task that `threads.run` names, on the thread's own database
// connection.
import { Piscina } from 'piscina';
import { connect, type Db } from '../../../db/sql/connect.js';
import { withCodeAsCause } from '../../../db/sql/faults.js';
import { interruptible } from '../../../db/sql/interruptible.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { withSignal } from '../../1-base/threads/control.js';
import { enableInverterThreads } from '../../1-base/threads/inversions.js';
import { loadBackendInThread, type ThreadData } from '../../1-base/threads/settings.js';
import type { TaskCall, TaskReply } from '../../1-base/threads/task.js';
import { TASKS } from './registry.js';

const settings: ThreadData = Piscina.workerData;
const db = connect(settings.databaseUrl, 1);
loadBackendInThread(settings);
enableInverterThreads(settings);

export default async function run({ name, input, control }: TaskCall): Promise<TaskReply> {
  if (Atomics.load(settings.closing, 0) === 1) throw new Error('The worker threads have been stopped.');
  if (!Object.hasOwn(TASKS, name)) throw new Error(`The task ${name} is not listed in tasks/registry.ts.`);
  try {
    const task = (own: Db): Promise<unknown> => TASKS[name](own, input as never);
    return {
      kind: 'done',
      output: await (control ? withSignal(control, (signal) => task(interruptible(db, { signal }))) : task(db)),
    };
  } catch (error) {
    if (!(error instanceof DensifyError)) throw withCodeAsCause(error);
    return { kind: 'refused', code: error.code, message: error.message };
  }
}
