import { defineConfig } from 'vite';

export default defineConfig({
  // Addresses are relative, so that the explorer also works under a reverse proxy's path prefix.
  base: './',
  build: {
    outDir: '../dist/explorer',
    emptyOutDir: true,
    // No asset is inlined, because the Content-Security-Policy allows no `data:` address.
    assetsInlineLimit: 0,
    license: { fileName: 'licenses.txt' },
    rollupOptions: {
      // React Query's "use client" directives mean nothing in a page that is not rendered on a server.
      onwarn: (warning, warn) => warning.code === 'MODULE_LEVEL_DIRECTIVE' || warn(warning),
    },
  },
});
