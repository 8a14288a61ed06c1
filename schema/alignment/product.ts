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
  description: 'A file, to be saved under its name.',
  fields: (t) => ({
    name: t.string({
      description: "The IGS's long form. A solution that is not aligned keeps its own name.",
      resolve: (request) => fileNameOf(request, request.format),
    }),
    text: t.string({
      description: 'Its content.',
      resolve: (request, _, { workspace }) => workspace.threads.run(productText, request),
    }),
  }),
});

const ExportType = builder.objectRef<ProductRequest>('SolutionExport').implement({
  description: 'A solution as files.',
  fields: (t) => ({
    sinex: t.field({
      type: ProductFileType,
      description:
        'SINEX 2.02 with the full covariance and the constraints that were applied, for up to 1,000 stations. Without an alignment, the stored file.',
      resolve: (request) => ({ ...request, format: 'sinex' as const }),
    }),
    crd: t.field({
      type: ProductFileType,
      description: "The Bernese GNSS Software's coordinate file.",
      resolve: (request) => ({ ...request, format: 'crd' as const }),
    }),
  }),
});

builder.objectField(SolutionType, 'export', (t) =>
  t.field({
    type: ExportType,
    description: 'As files. `aligned` has the residuals and warnings of the same alignment.',
    args: {
      alignment: t.arg({ type: AlignmentInput, description: 'By default, none: the solution as it is stored.' }),
      ...IN_FRAME_ARG,
      agency: t.arg.string({
        description: "Three letters or digits, for an aligned file's header and name. By default, DFY.",
      }),
      datum: t.arg.string({ description: "For the CRD file's header. By default, the name of the target." }),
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
