// A chat among the members of a multicast group of either family. Several can run on one host.
// Usage: chat <group:port> <interface> <name>
import { createInterface } from 'node:readline';
import { INetSocketAddress, UDPClientSocketHandle } from 'polysock';

const [groupText, interfaceName, name] = process.argv.slice(2);
if (groupText === undefined || interfaceName === undefined || name === undefined) {
  console.error('Usage: chat <group:port> <interface> <name>');
  process.exit(2);
}
const { address, port } = INetSocketAddress.parse(groupText);
// A link-local IPv6 group needs the interface as its scope.
const group = new INetSocketAddress(address, port, interfaceName);

await using socket = await UDPClientSocketHandle.open({ bind: group, reuseAddress: true });
socket.protocol.joinGroup(address, { interface: interfaceName });
socket.protocol.multicastInterface = interfaceName;
console.log(`Joined ${group}`);

async function show(): Promise<void> {
  // Replace control characters, so that other members cannot send escape sequences to this terminal.
  for await (const data of socket) console.log(String(data).replace(/[\p{Cc}\p{Bidi_Control}]/gu, '?'));
}

async function talk(): Promise<void> {
  for await (const line of createInterface({ input: process.stdin }))
    await socket.writeTo(group, `<${name}> ${line}`);
  await socket.close();
}

await Promise.all([show(), talk()]);
