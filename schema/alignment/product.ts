import { requireSolution } from '../../db/solutions/dataset.js';
import { DEFAULT_TABLE } from '../../jobs/1-base/lookup/lookup.js';
import {
  fileNameOf,
  type ProductFormat,
  type ProductRequest,
  productText,
} from '../../jobs/4-output/products/files.js';
import { builder, given } from '../core/builder.js';
import { SolutionType } from '../core/refs.js';
import { AlignmentInput, IN_FRAME_ARG, TABLE_ARG, toAlignmentRequest } from './input.js';

const ProductFileType = builder.objectRef<ProductRequest & { format: ProductFormat }>('ProductFile').implement({
  description: 'An exported file, with the name under which to save it.',
  fields: (t) => ({
    name: t.string({
      description: "The file's name, in the IGS's long form. A solution that is not aligned keeps its own name.",
      resolve: (request) => fileNameOf(request, request.format),
    }),
    text: t.string({
      description: "The file's content, as text.",
      resolve: (request, _, { workspace }) => workspace.threads.run(productText, request),
    }),
  }),
});

const ExportType = builder.objectRef<ProductRequest>('SolutionExport').implement({
  description: 'A solution in the file formats that it can be exported in.',
  fields: (t) => ({
    sinex: t.field({
      type: ProductFileType,
      description:
        'The solution as SINEX 2.02, with the full covariance and the constraints that were applied, for up to 1,000 stations. Without an alignment, this is the stored file.',
      resolve: (request) => ({ ...request, format: 'sinex' as const }),
    }),
    crd: t.field({
      type: ProductFileType,
      description: 'The solution as a coordinate (CRD) file of the Bernese GNSS Software.',
      resolve: (request) => ({ ...request, format: 'crd' as const }),
    }),
  }),
});

builder.objectField(SolutionType, 'export', (t) =>
  t.field({
    type: ExportType,
    description:
      'The solution as files, aligned or as stored. `aligned` gives the residuals and warnings of the same alignment. A station series cannot be exported here, and gives an error.',
    args: {
      alignment: t.arg({
        type: AlignmentInput,
        description: 'The alignment to apply before the export. By default, the solution is exported as it is stored.',
      }),
      ...IN_FRAME_ARG,
      agency: t.arg.string({
        description: "The agency code for an aligned file's header and name: three letters or digits. By default, DFY.",
      }),
      datum: t.arg.string({
        description: "The name of the datum in the CRD file's header. By default, the name of the target.",
      }),
      ...TABLE_ARG,
    },
    resolve: (solution, args) => {
      const { alignment, ...rest } = given(args);
      return {
        table: DEFAULT_TABLE,
        ...rest,
        solution: requireSolution(solution),
        alignment: alignment && toAlignmentRequest(alignment),
      };
    },
  }),
);
