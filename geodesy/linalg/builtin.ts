import { kernelBase64 } from '#kernel';
import { DensifyError } from '../../errors/densify-error.js';
import type { Lapack } from './lapack.js';

interface Kernel {
  readonly memory: WebAssembly.Memory;
  readonly WORKSPACE_END: WebAssembly.Global;
  cholesky(a: number, n: number): number;
  invert(u: number, n: number, work: number): void;
  gemm(...args: number[]): void;
  syrk(n: number, k: number, alpha: number, a: number, c: number): void;
  solveTransposed(u: number, n: number, uStride: number, b: number, cols: number, bStride: number): void;
}

const PAGE_BYTES = 65536;
const ADDRESSABLE_BYTES = 2 ** 32 - PAGE_BYTES;
/** WebAssembly memory never shrinks, so an instance that grew past this is dropped after use. */
const RETAINED_BYTES = 256 * 2 ** 20;

/** The WebAssembly SIMD kernel in kernel/, which needs nothing from the system. */
export function loadBuiltin(): Lapack {
  const module = new WebAssembly.Module(Buffer.from(kernelBase64, 'base64'));
  let retained: Kernel | undefined;

  /**
   * Copies `inputs` into the kernel's memory, and runs `work` with their addresses, followed by the address of
   * `scratch` numbers of scratch space. Then copies the first input back, since it holds the result.
   */
  function call<T>(inputs: readonly Float64Array[], scratch: number, work: (kernel: Kernel, at: number[]) => T): T {
    const kernel = retained ?? (new WebAssembly.Instance(module).exports as unknown as Kernel);
    const at: number[] = [kernel.WORKSPACE_END.value];
    for (const input of inputs) at.push(at[at.length - 1] + input.byteLength);
    const bytes = at[inputs.length] + scratch * 8;
    if (bytes > ADDRESSABLE_BYTES) {
      throw new DensifyError(
        'TOO_LARGE',
        'This matrix needs more than the 4 GB of the built-in kernel. Install OpenBLAS, or use fewer stations.',
      );
    }
    const missing = bytes - kernel.memory.buffer.byteLength;
    if (missing > 0) kernel.memory.grow(Math.ceil(missing / PAGE_BYTES));
    const heap = new Float64Array(kernel.memory.buffer);
    for (const [i, input] of inputs.entries()) heap.set(input, at[i] / 8);
    const result = work(kernel, at);
    inputs[0].set(heap.subarray(at[0] / 8, at[1] / 8));
    retained = bytes > RETAINED_BYTES ? undefined : kernel;
    return result;
  }

  return {
    name: 'built-in WebAssembly kernel',
    potrf: (a, n) => call([a], 0, (kernel, at) => kernel.cholesky(at[0], n)),
    potri: (u, n) => call([u], n * n, (kernel, at) => kernel.invert(at[0], n, at[1])),
    syrk: (c, n, alpha, a, k) => call([c, a], 0, (kernel, at) => kernel.syrk(n, k, alpha, at[1], at[0])),
    trsm: (u, n, b, cols) =>
      call([b, u], 0, (kernel, at) => kernel.solveTransposed(at[1], n, n * 8, at[0], cols, cols * 8)),
    gemm({ m, n, k, alpha, a, transposeA, b, transposeB, c }) {
      const aStrides = transposeA ? [8, m * 8] : [k * 8, 8];
      const bStrides = transposeB ? [8, k * 8] : [n * 8, 8];
      call([c, a, b], 0, (kernel, at) =>
        kernel.gemm(m, n, k, alpha, at[1], ...aStrides, at[2], ...bStrides, at[0], n * 8),
      );
    },
  };
}
