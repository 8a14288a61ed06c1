import { Piscina } from 'piscina';
import { connect } from '../../db/connect.js';
import { DensifyError } from '../../geodesy/error.js';
import { useBackend } from '../../geodesy/linalg/backend.js';
import { TASKS, type TaskName, type TaskReply, type ThreadSettings } from './tasks.js';

const settings: ThreadSettings = Piscina.workerData;
const db = connect(settings.databaseUrl, 1);
useBackend(settings.backend);

export default async function run({ name, input }: { name: TaskName; input: never }): Promise<TaskReply> {
  try {
    return { kind: 'done', output: await TASKS[name](db, input) };
  } catch (error) {
    if (!(error instanceof DensifyError)) throw error;
    return { kind: 'refused', code: error.code, message: error.message };
  }
}
