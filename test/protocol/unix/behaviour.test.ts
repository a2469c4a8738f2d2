import { datagramSuite } from '../../handle/datagram-suite/index.ts';
import { describeWithBinding } from '../../support/binding.ts';
import { unixRows } from '../../support/datagram-pairs.ts';

describeWithBinding('Unix message sockets', () => datagramSuite(unixRows));
