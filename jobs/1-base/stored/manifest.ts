// The manifest of a backup, which is the first chunk of its file.
import { checked, list, object, text } from '../../../db/stored/codec.js';
import { shape } from '../../../db/stored/shape.js';

const table = object({
  name: ['name', text],
  columns: ['columns', list(object({ name: ['name', text], type: ['type', text] }))],
});

const lastValues = checked<Readonly<Record<string, string>>>(
  'an object of texts',
  (stored) => stored instanceof Object && Object.values(stored).every((value) => typeof value === 'string'),
);

export const BACKUP_MANIFEST = shape(
  'manifest of the backup',
  object({
    software: ['software', text],
    createdAt: ['createdAt', text],
    migrations: ['migrations', list(text)],
    tables: ['tables', list(table)],
    sequences: ['sequences', lastValues],
  }),
);
