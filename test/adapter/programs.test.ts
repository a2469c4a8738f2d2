import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { delimited, toNodeStream, UDPv4ClientSocketHandle } from 'polysock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { need } from '../support/skipping.ts';
import { tcpV4, unixStream } from '../support/stream-pairs.ts';
import { runProgram, startProgram } from '../support/subprocess.ts';

describe('node:http over accepted handles', () => {
  async function serve() {
    const listener = await tcpV4.listen();
    const server = http.createServer(async (request, response) =>
      response.end(request.url + (await text(request))),
    );
    const handles = [];
    void (async () => {
      for await (const handle of listener) {
        handles.push(handle);
        server.emit('connection', toNodeStream(handle));
      }
    })();
    onTestFinished(() => void handles.map((handle) => handle.terminate()));
    return { url: `http://${listener.local()}`, handles };
  }

  it('serves keep-alive requests', async () => {
    const { url, handles } = await serve();
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    onTestFinished(() => agent.destroy());
    for (const body of ['a', 'b'.repeat(1_000_000), 'c']) {
      const [response] = await once(http.request(url, { agent, method: 'POST' }).end(body), 'response');
      expect(await text(response)).toBe(`/${body}`);
    }
    expect(handles).toHaveLength(1);
  });

  it('serves curl', async (context) => {
    need('curl', context);
    const { url, handles } = await serve();
    const result = await runProgram('curl', [
      '-q',
      '-sS',
      '--noproxy',
      '*',
      '-d',
      '!',
      `${url}/a`,
      `${url}/b`,
    ]);
    expect(result).toMatchObject({ code: 0, stdout: '/a!/b!' });
    expect(handles).toHaveLength(1);
  });
});

describe('socat', () => {
  for (const [kind, scheme] of [
    [tcpV4, 'TCP4'],
    [unixStream, 'UNIX-CONNECT'],
  ]) {
    it(`exchanges lines over ${kind.name}`, async (context) => {
      need('socat', context);
      const server = await kind.listen();
      const result = runProgram('socat', ['-t', '20', '-', `${scheme}:${server.local()}`], {
        input: 'one\ntwo\n',
      });
      const lines = delimited(await server.accept());
      for await (const line of lines) await lines.write(String(line).toUpperCase());
      await lines.close();
      expect(await result).toMatchObject({ code: 0, stdout: 'ONE\nTWO\n' });
    });
  }

  it('exchanges datagrams over UDP', async (context) => {
    need('socat', context);
    const udp = owned(await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' }));
    const { child } = startProgram('socat', ['-', `UDP4:${udp.local()}`]);
    child.stdin.write('ping');
    const { data, from } = await udp.readFrom();
    const [[reply]] = await Promise.all([once(child.stdout, 'data'), udp.writeTo(from, `${data}!`)]);
    expect(String(reply)).toBe('ping!');
  });
});
