import { createRequire } from 'node:module';

export const VERSION: string = createRequire(import.meta.url)('densify/package.json').version;
export const SOFTWARE = `Densify ${VERSION}`;
