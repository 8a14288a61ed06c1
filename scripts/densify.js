// What `npm start` and `npm run demo` run: the command line, on a clone that may not be installed or built yet.
import './stop-with-parent.js';

await import('./setup.js');
await import(new URL('../dist/server/cli/main.js', import.meta.url).href);
