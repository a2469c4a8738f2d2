// One POST on each of Node's HTTP clients. Each resolves with the whole answer, or rejects.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';

export async function askAgent(agent, port, path, body) {
  const { protocol } = agent;
  const headers = { 'content-type': 'text/plain' };
  const asking = request({ agent, protocol, host: '127.0.0.1', port, path, method: 'POST', headers }).end(
    body,
  );
  return text((await once(asking, 'response'))[0]);
}

export function askSession(session, path, body) {
  return new Promise((resolve, reject) => {
    const stream = session.request({ ':method': 'POST', ':path': path });
    let answered = false;
    stream.on('response', () => {
      answered = true;
      resolve(text(stream));
    });
    stream.on('error', reject).on('close', () => answered || reject(new Error('closed with no answer')));
    stream.end(body);
  });
}
