// AssemblyScript, compiled to WebAssembly with SIMD. Matrices are row-major float64; strides are in bytes.
export { cholesky, invert, solveTransposed } from './cholesky';
export { gemm, syrk, WORKSPACE_END } from './gemm';
