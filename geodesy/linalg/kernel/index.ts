// AssemblyScript, compiled to WebAssembly with SIMD. Matrices are row-major float64; strides are in bytes.
export { cholesky, invert } from './cholesky';
export { gemm, WORKSPACE_END } from './gemm';
