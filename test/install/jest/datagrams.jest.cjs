const { UDPv4ClientSocketHandle } = require('polysock');
const { DataPacket } = require('polysock/packets');

test.each(['native', 'node'])('UDP on the %s engine carries a packet', async (engine) => {
  const socket = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0', engine });
  const reading = socket.readFrom();
  await socket.writeTo(socket.local(), 'hello');
  const { data } = await reading;
  expect(String(data)).toBe('hello');
  expect(DataPacket.parse(data).size).toBe(5);
  await socket.close();
});
