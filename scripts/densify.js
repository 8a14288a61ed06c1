// The command line on a clone that may not be installed or built yet. One process, so that signals reach the server.
await import('./setup.js');
await import(new URL('../dist/server/cli/main.js', import.meta.url).href);
