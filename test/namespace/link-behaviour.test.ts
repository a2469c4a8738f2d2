import { datagramSuite } from '../datagram/suite/index.ts';
import { describeLink } from './frames.ts';
import { linkRows } from './link-rows.ts';

describeLink('datagram behaviour', () => datagramSuite(linkRows()));
