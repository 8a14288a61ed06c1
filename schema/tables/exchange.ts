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

const CSV = 'A CSV sheet with one row for each jump and each outlier period.';
const SINEX = 'A SINEX file with a SOLUTION/DISCONTINUITY block. It holds jumps, but no outlier periods.';

const ImportFormat = describedEnum(
  'ImportFormat',
  'The format of a file of jumps or outlier periods that can be imported.',
  {
    SINEX,
    NGL: "The Nevada Geodetic Laboratory's list of steps, steps.txt.",
    GLOBK: 'A GLOBK eq_file, from which the rename commands are read.',
    CSV,
  },
);

const ExportFormat = describedEnum('ExportFormat', 'The format of a file that a curation table can be exported to.', {
  SINEX,
  CSV,
});

const ImportedEditType = builder.objectRef<ImportReport['changed'][number]>('ImportedEdit').implement({
  description: 'A change that a row of an imported sheet makes to an existing entry.',
  fields: (t) => ({
    entry: t.expose('after', { type: TableEntryType, description: "The entry's new version." }),
    edit: t.expose('edit', { type: EditType, description: 'The edit, with the fields that it changes.' }),
  }),
});

const ImportReportType = builder.objectRef<ImportReport>('ImportReport').implement({
  description:
    'What an import changed in a curation table. In a dry run nothing is stored, so the ids of new entries cannot be looked up.',
  fields: (t) => ({
    format: t.expose('format', { type: ImportFormat, description: 'The format that the file was read as.' }),
    added: t.expose('added', {
      type: [TableEntryType],
      description: 'The entries that the import added to the table.',
    }),
    addedCount: t.int({ description: 'The number of entries in `added`.', resolve: ({ added }) => added.length }),
    waitingCount: t.exposeInt('waitingCount', {
      description: 'The number of added entries whose station is not in any solution yet.',
    }),
    changed: t.expose('changed', {
      type: [ImportedEditType],
      description:
        'The changes from rows that were exported with their id and then edited, and the removal of any jump that such a row replaces.',
    }),
    knownCount: t.exposeInt('knownCount', {
      description: "The number of the file's entries that the table already has, or once had.",
    }),
    kept: t.expose('kept', {
      type: [TableEntryType],
      description:
        "The known entries that the table has in a different form than the file, or has removed. The table's form is kept.",
    }),
  }),
});
addNoticeFields(
  ImportReportType,
  'Warnings about what the import left out or had to assume.',
  ({ warnings }) => warnings,
);

const TableExportType = builder.objectRef<TableExport>('TableExport').implement({
  description: 'A curation table that has been exported to a file.',
  fields: (t) => ({
    text: t.exposeString('text', { description: "The file's content, to be saved as UTF-8." }),
  }),
});
addNoticeFields(
  TableExportType,
  'Warnings about entries that the format could not hold as they are.',
  ({ warnings }) => warnings,
);

builder.queryField('exportTable', (t) =>
  t.field({
    type: TableExportType,
    description: 'Exports a curation table to a file that `importEntries` can read.',
    args: {
      format: t.arg({ type: ExportFormat, required: true, description: 'The format of the file to write.' }),
      ...LIST_ARGS,
      status: t.arg({
        type: [ReviewStatusType],
        description:
          'Only the entries that have one of these review statuses. By default, ACCEPTED entries for SINEX, and all entries for CSV.',
      }),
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
      "Adds a file's entries to a curation table. If the file is a sheet that was exported from the table, its edited rows change their entries. Either all changes are made, or none.",
    args: {
      ...FILE_ARG,
      table: t.arg.string({
        defaultValue: DEFAULT_TABLE,
        description: 'The name of the curation table to import into. A new name creates a table.',
      }),
      format: t.arg({
        type: ImportFormat,
        description: "The file's format. By default, it is recognized from the content.",
      }),
      network: t.arg.string({
        description:
          "The name of a network. Where several stations share a code, the file is taken to mean that network's station.",
      }),
      status: t.arg({
        type: ReviewStatusType,
        defaultValue: 'ACCEPTED',
        description: 'The review status of the entries for which the file gives none.',
      }),
      dryRun: t.arg.boolean({
        defaultValue: false,
        description: 'If true, the report shows what would change, and nothing is stored.',
      }),
      ...REASON_ARG,
    },
    resolve: (_, { file, ...args }, context) =>
      mutate(context, ({ threads }, author) =>
        threads.run(importEntries, { table: DEFAULT_TABLE, ...given(args), ...toFile(file), author }),
      ),
  }),
);
