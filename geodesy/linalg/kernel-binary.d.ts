/** The WebAssembly module that the build compiles from kernel/. */
export declare const kernelBase64: string;
