// Runs in a project that has the release installed, on the Node of the system under test.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { it } from 'node:test';
import * as polysock from 'polysock';

const isLinux = process.platform === 'linux';
const bind = '127.0.0.1:0';
const payload = randomBytes(1024 * 1024);

assert.equal(`${process.platform}-${process.arch}`, process.argv[2]);

async function echo(served) {
  for await (const chunk of served) await served.write(chunk);
  await served.close();
}

/** The payload is more than a socket buffers at first, so that writes have to wait. */
async function assertEchoes(client, { halfClose }) {
  const [echoed] = await Promise.all([
    client.readExactly(payload.length),
    client.write(payload).then(() => halfClose && client.shutdownWrite()),
  ]);
  assert.ok(echoed.equals(payload));
  if (halfClose) assert.equal(await client.read(), null);
  await client.close();
}

function assertEngine(...handles) {
  for (const handle of handles) assert.equal(handle.state().engine, isLinux ? 'native' : 'node');
}

async function connection(Server, Client, serverOptions = { bind }, clientOptions = {}) {
  const server = await Server.open(serverOptions);
  const client = await Client.open({ connect: server.local(), ...clientOptions });
  const served = await server.accept();
  assertEngine(server, client, served);
  await server.close();
  return [client, served];
}

const tcp = () => connection(polysock.TCPServerSocketHandle, polysock.TCPClientSocketHandle);

it('TCP echoes through a half-close', async () => {
  const [client, served] = await tcp();
  assert.equal(String(served.peer()), String(client.local()));
  await Promise.all([echo(served), assertEchoes(client, { halfClose: true })]);
});

it('TCP passes on a reset', async () => {
  const [client, served] = await tcp();
  served.terminate();
  await assert.rejects(client.read(), { code: 'ECONNRESET' });
  client.terminate();
});

it('TCP reports a port that is taken', async () => {
  const server = await polysock.TCPServerSocketHandle.open({ bind });
  await assert.rejects(polysock.TCPServerSocketHandle.open({ bind: server.local() }), { code: 'EADDRINUSE' });
  await server.close();
});

it('TLS verifies its peer, and echoes through a half-close', async () => {
  const [cert, key] = [readFileSync('cert.pem'), readFileSync('key.pem')];
  const { TLSServerSocketHandle: Server, TLSClientSocketHandle: Client } = polysock;
  const [client, served] = await connection(Server, Client, { bind, cert, key }, { ca: cert });
  assert.equal(client.protocol.peerCertificate.subject, 'CN=smoke');
  await Promise.all([echo(served), assertEchoes(client, { halfClose: true })]);
});

it('UDP carries a burst, and a reply to its sender', async () => {
  const server = await polysock.UDPv4ClientSocketHandle.open({ bind });
  const client = await polysock.UDPv4ClientSocketHandle.open({ bind });
  assertEngine(server, client);
  const burst = ['one', 'three', 'eleven'];
  await Promise.all(burst.map((text) => client.writeTo(server.local(), text)));
  for (const text of burst) {
    const { data, from } = await server.readFrom();
    await server.writeTo(from, data);
    assert.equal(String(await client.read()), text);
  }
  await Promise.all([server.close(), client.close()]);
});

it('a Unix stream or named pipe echoes', async () => {
  const path = isLinux ? 'smoke.sock' : `\\\\.\\pipe\\polysock-${process.pid}`;
  const server = await polysock.UNStreamServerSocketHandle.open({ bind: path, removeStale: true });
  const client = await polysock.UNStreamClientSocketHandle.open({ connect: server.local() });
  // The first client must be ours: on Windows a look at a pipe's file would connect another.
  const served = await server.accept();
  // A named pipe has no half-close.
  await Promise.all([echo(served), assertEchoes(client, { halfClose: isLinux })]);
  await server.close();
});

if (isLinux) {
  it('the binding sets and reads an option', async () => {
    const [client, served] = await tcp();
    client.protocol.keepaliveCount = 3;
    assert.equal(client.protocol.keepaliveCount, 3);
    await Promise.all([client.close(), served.close()]);
  });

  // The C libraries declare the structures for these differently.
  it('the binding passes credentials and a descriptor', async () => {
    const options = { receiveDescriptors: true };
    const [sender, receiver] = await polysock.socketPair(polysock.UNStreamClientSocketHandle, options);
    assert.equal(receiver.protocol.peerCredentials.pid, process.pid);
    const file = openSync('cert.pem', 'r');
    await sender.protocol.writeWithDescriptors('a file', [file]);
    const { data, descriptors } = await receiver.protocol.readWithDescriptors();
    assert.equal(String(data), 'a file');
    assert.equal(fstatSync(descriptors[0]).ino, fstatSync(file).ino);
    for (const fd of [file, ...descriptors]) closeSync(fd);
    await Promise.all([sender.close(), receiver.close()]);
  });
} else {
  it('what needs the binding says so', async () => {
    await assert.rejects(polysock.UNDatagramClientSocketHandle.open(), { code: 'ENOTSUP' });
  });
}
