// npm passes a signal only to the shell that runs a script. Debian's shell dies without passing the signal on, which would
// leave a server running. So a script that imports this module sends itself SIGTERM when its parent has gone.
const shell = process.ppid;
setInterval(() => process.ppid !== shell && process.kill(process.pid, 'SIGTERM'), 200).unref();
