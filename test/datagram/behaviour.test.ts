import { nodeUdpRows, udpRows } from '../support/datagram-pairs.ts';
import { datagramSuite } from './suite/index.ts';

datagramSuite([...udpRows, ...nodeUdpRows]);
