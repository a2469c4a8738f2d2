import { datagramSuite } from '../../handle/datagram-suite/index.ts';
import { describeWithBinding } from '../../support/binding.ts';
import { nativeUdpRows } from '../../support/datagram-pairs.ts';

describeWithBinding('native UDP', () => datagramSuite(nativeUdpRows));
