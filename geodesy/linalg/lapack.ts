/** The product `C += alpha op(A) op(B)`, where op(A) is m x k and op(B) is k x n. */
export interface GemmArguments {
  readonly m: number;
  readonly n: number;
  readonly k: number;
  readonly alpha: number;
  readonly a: Float64Array;
  readonly transposeA: boolean;
  readonly b: Float64Array;
  readonly transposeB: boolean;
  readonly c: Float64Array;
}

/** What a large-matrix back end provides. Matrices are row-major and are changed in place. */
export interface Lapack {
  /** The back end's name, for the log. */
  readonly name: string;
  /** The upper triangle becomes U, with UᵀU = A. Returns 0, or the number (from 1) of the first pivot that is not positive. */
  potrf(a: Float64Array, n: number): number;
  /** The upper triangle, holding U, becomes that of A⁻¹. */
  potri(u: Float64Array, n: number): void;
  gemm(product: GemmArguments): void;
  /** The upper triangle of C (n x n) += alpha AᵀA, for A of k x n. Below the diagonal, C is left undefined. */
  syrk(c: Float64Array, n: number, alpha: number, a: Float64Array, k: number): void;
  /** B (n x cols) becomes U⁻ᵀB, for U in an upper triangle. */
  trsm(u: Float64Array, n: number, b: Float64Array, cols: number): void;
}
