import { datagramSuite } from '../../handle/datagram-suite/index.ts';
import { linkRows } from '../../support/link-pairs.ts';
import { describeLink } from '../../support/links.ts';

describeLink('datagram behaviour', () => datagramSuite(linkRows()));
