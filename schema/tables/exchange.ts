import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import type { TableExport } from '../../jobs/2-archive/tables/export.js';
import { exportTable } from '../../jobs/2-archive/tables/export.js';
import type { ImportReport } from '../../jobs/2-archive/tables/import.js';
import { importEntries } from '../../jobs/2-archive/tables/import.js';
import { builder, describedEnum, given } from '../core/builder.js';
import { mutate } from '../core/context.js';
import { FILE_ARG, toFile } from '../core/file-input.js';
import { addNoticeFields } from '../core/notice.js';
import { REASON_ARG } from './edit-one.js';
import { EditType, LIST_ARGS, ReviewStatusType, TableEntryType } from './entry.js';
import { FILTER_ARG, toFilter } from './lists.js';

const CSV = 'A row for each jump and outlier period.';
const SINEX = 'A SOLUTION/DISCONTINUITY list. It has no outlier periods.';

const ImportFormat = describedEnum('ImportFormat', 'A file of jumps or outlier periods.', {
  SINEX,
  NGL: "The Nevada Geodetic Laboratory's steps.txt.",
  GLOBK: 'The renames of an eq_file.',
  CSV,
});

const ExportFormat = describedEnum('ExportFormat', 'A table as a file.', { SINEX, CSV });

const ImportedEditType = builder.objectRef<ImportReport['changed'][number]>('ImportedEdit').implement({
  description: 'An entry that a row of a sheet changes.',
  fields: (t) => ({
    entry: t.expose('after', { type: TableEntryType, description: 'Its new version.' }),
    edit: t.expose('deed', { type: EditType, description: 'What changes.' }),
  }),
});

const ImportReportType = builder.objectRef<ImportReport>('ImportReport').implement({
  description:
    'How a file and a table differed. In a dry run, the new versions are not stored, and their ids lead nowhere.',
  fields: (t) => ({
    format: t.expose('format', { type: ImportFormat, description: 'What the file was read as.' }),
    added: t.expose('added', { type: [TableEntryType], description: 'The new entries.' }),
    addedCount: t.int({ description: 'How many those are.', resolve: ({ added }) => added.length }),
    waitingCount: t.exposeInt('waitingCount', {
      description: 'How many of them wait for their station to be in a solution.',
    }),
    changed: t.expose('changed', {
      type: [ImportedEditType],
      description: 'The rows that were exported with their id and edited, and any jump that one of them replaces.',
    }),
    knownCount: t.exposeInt('knownCount', { description: 'Those that the table has, or once had.' }),
    kept: t.expose('kept', {
      type: [TableEntryType],
      description: "Those of the known that the table has in another form, or has removed. The table's form stays.",
    }),
  }),
});
addNoticeFields(ImportReportType, 'What was left out, or had to be assumed.', ({ warnings }) => warnings);

const TableExportType = builder.objectRef<TableExport>('TableExport').implement({
  description: 'A table as a file.',
  fields: (t) => ({
    text: t.exposeString('text', { description: 'To be saved as UTF-8.' }),
  }),
});
addNoticeFields(TableExportType, 'What the format could not hold as it is.', ({ warnings }) => warnings);

builder.queryField('exportTable', (t) =>
  t.field({
    type: TableExportType,
    description: 'A table as a file that importEntries reads.',
    args: {
      format: t.arg({ type: ExportFormat, required: true, description: 'What to write.' }),
      ...LIST_ARGS,
      status: t.arg({ type: [ReviewStatusType], description: 'By default, ACCEPTED for SINEX, and all for CSV.' }),
      ...FILTER_ARG,
    },
    resolve: (_, { format, ...args }, { workspace }) =>
      workspace.threads.run(exportTable, { ...toFilter(args), status: args.status ?? undefined, format }),
  }),
);

builder.mutationField('importEntries', (t) =>
  t.field({
    type: ImportReportType,
    description:
      "Adds a file's entries to a table, and makes the edits in a sheet that was exported from it: all or nothing.",
    args: {
      ...FILE_ARG,
      table: t.arg.string({ defaultValue: DEFAULT_TABLE, description: 'A new name starts a new table.' }),
      format: t.arg({ type: ImportFormat, description: 'By default, known by the content.' }),
      network: t.arg.string({ description: 'Whose station is meant where several share a code.' }),
      status: t.arg({
        type: ReviewStatusType,
        defaultValue: 'ACCEPTED',
        description: 'Of entries for which the file gives none.',
      }),
      dryRun: t.arg.boolean({ defaultValue: false, description: 'Only show the difference.' }),
      ...REASON_ARG,
    },
    resolve: (_, { file, ...args }, context) =>
      mutate(context, ({ threads }, author) =>
        threads.run(importEntries, { table: DEFAULT_TABLE, ...given(args), ...toFile(file), author }),
      ),
  }),
);
