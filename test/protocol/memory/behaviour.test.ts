import { datagramSuite } from '../../handle/datagram-suite/index.ts';
import { memoryRows } from '../../support/datagram-pairs.ts';

datagramSuite(memoryRows);
