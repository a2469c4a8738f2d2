import { open, stat } from 'node:fs/promises';
import { MAX_PACKET_BYTES } from '../core/store.js';
import { compressionOf } from './compression.js';
import { CaptureError } from './errors.js';
import { PCAP_FILE_HEADER_BYTES, PCAP_MICROSECONDS, PCAP_MODIFIED, PCAP_NANOSECONDS } from './format.js';
import { Input } from './input.js';
import type { PcapHeader } from './pcap-encoder.js';
import { readCapture } from './read-capture.js';

/** The properties of an existing file that appended frames must match. */
export interface ExistingCapture {
  readonly format: 'pcap' | 'pcapng';
  /** The file header of pcap. pcapng needs none, because appended frames get a new section. */
  readonly header?: PcapHeader;
}

async function hasContent(path: string | URL): Promise<boolean> {
  try {
    const found = await stat(path);
    return found.isFile() && found.size > 0;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false;
    throw error;
  }
}

async function headOf(path: string | URL): Promise<Uint8Array> {
  const file = await open(path);
  try {
    return (await file.read(new Uint8Array(PCAP_FILE_HEADER_BYTES), 0, PCAP_FILE_HEADER_BYTES, 0)).buffer;
  } finally {
    await file.close();
  }
}

/** Looks at a file before frames are added to it. Gives `undefined` if it is missing or empty. */
export async function inspectCapture(
  path: string | URL,
  signal: AbortSignal | undefined,
): Promise<ExistingCapture | undefined> {
  if (!(await hasContent(path))) return undefined;
  const head = await headOf(path);
  const compression = compressionOf(head);
  if (compression !== undefined)
    throw new CaptureError(
      'ERR_CAPTURE_FORMAT',
      `Cannot append to a file that is compressed with ${compression}`,
      0,
    );
  // Frames after a truncated or damaged record could never be read, so check the whole file.
  for await (const _ of readCapture(path, { maxRecordBytes: MAX_PACKET_BYTES, signal }));
  const input = new Input();
  input.append(head);
  const magic = [PCAP_MICROSECONDS, PCAP_NANOSECONDS, PCAP_MODIFIED].find((one) => input.adoptOrder(0, one));
  if (magic === undefined) return { format: 'pcapng' };
  const { littleEndian } = input;
  const snapLength = input.uint32(16) || Number.POSITIVE_INFINITY;
  return { format: 'pcap', header: { magic, littleEndian, snapLength, linkType: input.uint32(20) & 0xffff } };
}
