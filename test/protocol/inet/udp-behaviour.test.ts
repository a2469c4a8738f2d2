import { datagramSuite } from '../../handle/datagram-suite/index.ts';
import { nodeUdpRows, udpRows } from '../../support/datagram-pairs.ts';

datagramSuite([...udpRows, ...nodeUdpRows]);
