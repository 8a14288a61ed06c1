/** The product `C += alpha op(A) op(B)`, where op(A) is m x k and op(B) is k x n. */
export interface Product {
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
  /** For the log. */
  readonly name: string;
  /** The upper triangle becomes U, with UᵀU = A. Returns 0, or the number (from 1) of the first pivot that is not positive. */
  potrf(a: Float64Array, n: number): number;
  /** The upper triangle, holding U, becomes that of A⁻¹. */
  potri(u: Float64Array, n: number): void;
  gemm(product: Product): void;
}
