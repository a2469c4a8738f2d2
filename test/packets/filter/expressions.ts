// Random filter expressions over the values that frames.ts uses.
import fc from 'fast-check';
import { IPV4, IPV6, MACS, PORTS } from './frames.ts';

const oneOf = (...choices) =>
  fc.oneof(...choices.map((choice) => (choice instanceof fc.Arbitrary ? choice : fc.constant(choice))));
const phrase = (...parts) => fc.tuple(...parts.map((part) => oneOf(part))).map((words) => words.join(' '));

const direction = oneOf('', '', 'src', 'dst', 'src or dst', 'src and dst');
const [port, ipv4] = [oneOf(...PORTS), oneOf(...IPV4)];
const transport = oneOf('', 'tcp', 'udp', 'sctp');
const small = oneOf(0, 1, 2, 8, '0x12', '010', 128, 'tcp-syn', 'icmp-echo');

/** A comparison over the bytes of a single header, since tcpdump checks only for the first that a sum mentions. */
const comparison = oneOf('ether', 'ip', 'ip6', 'arp', 'tcp', 'udp', 'icmp', 'icmp6').chain((header) => {
  const bytes = (index) => phrase(`${header}[`, index, oneOf(']', ']', ':2]', ':4]'));
  const fixed = bytes(oneOf(0, 1, 6, 9, 13, 'tcpflags'));
  const operand = oneOf(fixed, fixed, bytes(phrase(fixed, '& 7')));
  const more = oneOf(
    '',
    phrase(oneOf('&', '|', '+', '-', '*'), oneOf(small, operand, 'len')),
    phrase(oneOf('<<', '>>', '/'), oneOf(1, 2, 4)),
    phrase('& (', small, '|', small, ')'),
  );
  const sign = oneOf('=', '==', '!=', '<', '<=', '>', '>=');
  return oneOf(
    phrase(operand, more, more, sign, oneOf(small, operand)),
    phrase('((', operand, more, ')', more, ')', sign, small),
  );
});

const anywhere = [
  oneOf(
    'ip',
    'ip6',
    'arp',
    'rarp',
    'tcp',
    'udp',
    'icmp',
    'icmp6',
    'sctp',
    'igmp',
    'ip multicast',
    'ip6 multicast',
  ),
  phrase(oneOf('', 'ip', 'arp'), direction, 'host', ipv4),
  phrase(oneOf('', 'ip6'), direction, 'host', oneOf(...IPV6)),
  phrase(oneOf('src', 'dst', 'host'), ipv4, oneOf('or', 'and not'), ipv4),
  phrase(
    direction,
    'net',
    oneOf(
      '10.0.0.0/8',
      '10.1',
      '192.168.0',
      '10',
      '10.0.0.0 mask 255.255.0.0',
      '0.0.0.0/0',
      '2001:db8::/32',
      '2001:db8::/48',
      'fe80::/10',
    ),
  ),
  phrase(
    transport,
    direction,
    'port',
    oneOf(port, phrase('(', port, 'or', port, ')'), phrase('not', port), phrase(port, 'or', port)),
  ),
  phrase(transport, direction, 'portrange', oneOf('1-80', '443-53', '0-65535', '80-80')),
  phrase(oneOf('proto', 'ip proto', 'ip6 proto'), oneOf(6, 47, '\\udp')),
  phrase(oneOf('less', 'greater', 'len >', 'len - 10 <=', '120 < len -'), oneOf(10, 130, 160)),
  comparison,
  comparison,
];
const onEthernet = [
  phrase('ether', oneOf('host', 'src', 'dst', 'src host', 'src or dst'), oneOf(...MACS)),
  oneOf(
    'broadcast',
    'multicast',
    'ether broadcast',
    'ether multicast',
    'ether proto 0x88b5',
    'ether proto \\arp',
  ),
  oneOf('vlan', 'vlan 5', 'vlan 7'),
];

export function expressionsFor(linkType: number): fc.Arbitrary<string> {
  const primitive = oneOf(...anywhere, ...(linkType === 1 ? onEthernet : []));
  const joint = oneOf('and', 'or', 'or', '&&', '||');
  const from = (term) =>
    oneOf(
      term,
      phrase(oneOf('not', '!'), term),
      phrase(term, joint, term),
      phrase(term, joint, term, joint, 'not', term),
    );
  return from(oneOf(primitive, primitive, phrase('(', from(primitive), ')')));
}
