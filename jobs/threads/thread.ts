import { Piscina } from 'piscina';
import { connect } from '../../db/connect.js';
import { DensifyError } from '../../geodesy/error.js';
import { allowInverters } from './inversions.js';
import { loadBackendInThread, type ThreadData } from './settings.js';
import { TASKS, type TaskName, type TaskReply } from './tasks.js';

const settings: ThreadData = Piscina.workerData;
const db = connect(settings.databaseUrl, 1);
loadBackendInThread(settings);
allowInverters(settings);

export default async function run({ name, input }: { name: TaskName; input: never }): Promise<TaskReply> {
  if (Atomics.load(settings.closing, 0) === 1) throw new Error('The worker threads have been stopped.');
  try {
    return { kind: 'done', output: await TASKS[name](db, input) };
  } catch (error) {
    if (!(error instanceof DensifyError)) throw error;
    return { kind: 'refused', code: error.code, message: error.message };
  }
}
