// What `npm start` and `npm run demo` run: the command line, on a clone that may not be installed or built yet.

// npm passes a signal only to the shell that runs this script. Debian's shell dies without passing the signal on, which
// would leave the server running. So the process stops itself when its parent has gone.
const shell = process.ppid;
setInterval(() => process.ppid !== shell && process.kill(process.pid, 'SIGTERM'), 200).unref();

await import('./setup.js');
await import(new URL('../dist/server/cli/main.js', import.meta.url).href);
