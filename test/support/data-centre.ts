// HTTP and FTP servers on the loopback address that imitate a data centre. Both serve `files`, a map from path to
// content.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';
import { newFolder } from './files.js';

/** A self-signed certificate for 127.0.0.1. Undefined if the openssl command is not available. */
export function newCertificate() {
  const [key, path] = ['key.pem', 'cert.pem'].map((name, _, __, folder = newFolder()) => join(folder, name));
  const args = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  try {
    execFileSync('openssl', [...args.split(' '), '-keyout', key, '-out', path], { stdio: 'ignore' });
  } catch {
    return undefined;
  }
  return { path, key: readFileSync(key), cert: readFileSync(path) };
}

async function listening(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    for (const socket of sockets) socket.destroy();
    server.close();
  };
  return { port: server.address().port, close };
}

/** If a file's content is a function, it handles the request itself. `sent` lists the paths whose content was sent. */
export async function httpCentre({ certificate, hasTags = true } = {}) {
  const centre = { files: new Map(), requests: [], sent: [] };
  const answer = (request, response) => {
    const path = request.url.split('?')[0].slice(1);
    centre.requests.push({ path, headers: request.headers });
    const content = centre.files.get(path) ?? centre.files.get('*');
    if (typeof content === 'function') return content(request, response);
    if (content === undefined) return response.writeHead(404).end('<html>Not found</html>');
    const etag = `"${createHash('md5').update(content).digest('hex')}"`;
    if (request.headers['if-none-match'] === etag) return response.writeHead(304).end();
    centre.sent.push(path);
    response.writeHead(200, hasTags ? { etag } : {}).end(content);
  };
  const { port, close } = await listening(
    certificate ? https.createServer(certificate, answer) : http.createServer(answer),
  );
  return Object.assign(centre, { port, close, url: `http${certificate ? 's' : ''}://127.0.0.1:${port}` });
}

/**
 * Implements as much of RFCs 959, 2428, 3659 and 4217 as a download needs. If a file's content is a function, it is
 * called with the data socket.
 */
export async function ftpCentre({ certificate, password, hasSize = true } = {}) {
  const centre = { files: new Map(), commands: [], sent: [] };
  const stamps = new Map();
  const secured = (socket) =>
    new tls.TLSSocket(socket, { isServer: true, secureContext: tls.createSecureContext(certificate) }).on(
      'error',
      () => {},
    );
  const session = (plain) => {
    let [control, data] = [plain, undefined];
    const say = (line) => control.write(`${line}\r\n`);
    const about = (path, fact) =>
      say(!hasSize ? '502 no' : centre.files.has(path) ? `213 ${fact(centre.files.get(path))}` : '550 none');
    const commands = {
      AUTH() {
        if (!certificate) return say('502 no');
        say('234 go on');
        plain.removeAllListeners('data');
        control = secured(plain).on('data', onData);
      },
      USER: () => say('331 password'),
      PASS: (given) => say(given === (password ?? given) ? '230 in' : '530 wrong'),
      FEAT: () => say('211 none'),
      SIZE: (path) => about(path, (content) => content.size ?? Buffer.byteLength(content)),
      MDTM: (path) =>
        about(
          path,
          (content) => stamps.get(content) ?? stamps.set(content, `${2000 + stamps.size}0101000000`).get(content),
        ),
      async EPSV() {
        const server = net.createServer();
        await once(server.listen(0, '127.0.0.1'), 'listening');
        plain.on('close', () => server.close());
        data = once(server, 'connection').then(([socket]) => {
          server.close();
          socket.on('error', () => {});
          return control === plain ? socket : secured(socket);
        });
        say(`229 passive (|||${server.address().port}|)`);
      },
      async RETR(path) {
        const [socket, content] = [await data, centre.files.get(path)];
        if (content === undefined) {
          say('550 none');
          return socket.resume();
        }
        say('150 sending');
        centre.sent.push(path);
        socket.on('close', () => say('226 sent')).resume();
        if (typeof content === 'function') content(socket);
        else socket.end(content);
      },
    };
    function onData(chunk) {
      for (const line of `${chunk}`.split('\r\n').filter(Boolean)) {
        centre.commands.push(line);
        const [verb, ...rest] = line.split(' ');
        (commands[verb] ?? (() => say('200 fine')))(rest.join(' '));
      }
    }
    plain.on('data', onData);
    say('220 ready');
  };
  const { port, close } = await listening(net.createServer(session));
  return Object.assign(centre, { close, url: `ftp${certificate ? 's' : ''}://127.0.0.1:${port}` });
}
