// Seeded frames whose fields come from small sets, so that random filters tell them apart.
import fc from 'fast-check';

export const MACS = ['02:00:00:00:00:01', '02:00:00:00:00:02', 'ff:ff:ff:ff:ff:ff', '01:00:5e:00:00:01'];
export const IPV4 = ['10.0.0.1', '10.1.2.3', '192.168.0.1', '224.0.0.1'];
export const IPV6 = ['2001:db8::1', '2001:db8:1::2', 'fe80::1', 'ff02::1'];
export const PORTS = [0, 53, 80, 443, 65_535];

const u16 = (number) => [number >> 8, number & 0xff];
const mac = fc.constantFrom(...MACS).map((text) => text.split(':').map((byte) => Number.parseInt(byte, 16)));
const ipv4 = fc.constantFrom(...IPV4).map((text) => text.split('.').map(Number));
const ipv6 = fc.constantFrom(...IPV6).map((text) => {
  const [head, tail] = text.split('::').map((part) => part.split(':'));
  return [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail].flatMap((group) =>
    u16(Number.parseInt(group, 16)),
  );
});
const port = fc.constantFrom(...PORTS).map(u16);
const protocol = fc.constantFrom(6, 6, 17, 17, 1, 58, 132, 2, 47);
// Long enough for every byte test, since tcpdump's optimizer may drop a load that would have failed.
const rest = fc.array(fc.constantFrom(0, 1, 2, 8, 0x12, 0x80, 0xff), {
  minLength: 70,
  maxLength: 140,
  size: 'max',
});
const transport = fc.tuple(port, port, rest).map((parts) => parts.flat());

const network = fc.oneof(
  fc
    .tuple(
      fc.constantFrom(5, 5, 7),
      fc.constantFrom(0, 0, 0x4000, 0x2000, 3),
      protocol,
      ipv4,
      ipv4,
      transport,
    )
    .map(([words, fragment, next, from, to, payload]) => ({
      type: 0x0800,
      bytes: [
        0x40 + words,
        0,
        0,
        99,
        0,
        1,
        ...u16(fragment),
        64,
        next,
        0,
        0,
        ...from,
        ...to,
        ...Array(4 * words - 20).fill(1),
        ...payload,
      ],
    })),
  fc
    .tuple(fc.constantFrom(undefined, undefined, 44, 0), protocol, ipv6, ipv6, transport)
    .map(([extension, next, from, to, payload]) => ({
      type: 0x86dd,
      bytes: [
        0x60,
        0,
        0,
        0,
        0,
        99,
        extension ?? next,
        64,
        ...from,
        ...to,
        ...(extension === undefined ? [] : [next, 0, 0, 0, 0, 0, 0, 0]),
        ...payload,
      ],
    })),
  fc
    .tuple(fc.constantFrom(0x0806, 0x8035, 0x88b5), mac, ipv4, mac, ipv4, rest)
    .map(([type, ...fields]) => ({ type, bytes: [0, 1, 8, 0, 6, 4, 0, 1, ...fields.flat()] })),
);
const tags = fc.array(fc.tuple(fc.constantFrom(0x8100, 0x88a8), fc.constantFrom(5, 7, 0xe005)), {
  maxLength: 2,
});

const HEADERS = {
  0: (type) => [{ 2048: 2, 34525: 30 }[type] ?? 7, 0, 0, 0],
  1: (type, to, from, vlans) => [...to, ...from, ...vlans.flat().flatMap(u16), ...u16(type)],
  101: () => [],
  108: (type) => [0, 0, 0, { 2048: 2, 34525: 24 }[type] ?? 7],
  113: (type, _, from) => [0, 0, 0, 1, 0, 6, ...from, 0, 0, ...u16(type)],
  276: (type, _, from) => [...u16(type), 0, 0, 0, 0, 0, 1, 0, 1, 0, 6, ...from, 0, 0],
};

export const LINK_TYPES = Object.keys(HEADERS).map(Number);

export function framesOf(linkType: number, count: number): Buffer[] {
  return fc
    .sample(fc.tuple(network, mac, mac, fc.oneof(fc.constant([]), tags)), { numRuns: count, seed: linkType })
    .map(([{ type, bytes }, ...link]) => Buffer.from([...HEADERS[linkType](type, ...link), ...bytes]));
}
