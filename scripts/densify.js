// What `npm start` and `npm run demo` run: the command line, on a clone that may not be installed or built yet.

// npm hands a signal to its shell. Debian's dies without passing it on, and would leave the server running.
const shell = process.ppid;
setInterval(() => process.ppid !== shell && process.kill(process.pid, 'SIGTERM'), 200).unref();

await import('./setup.js');
await import(new URL('../dist/server/cli/main.js', import.meta.url).href);
