export { type CaptureRecordInput, CaptureWriter, type CaptureWriterOptions } from './capture-writer.js';
export { CaptureError, type CaptureErrorCode } from './errors.js';
export { type ReadCaptureOptions, readCapture } from './read-capture.js';
export type { CaptureInfo, CaptureRecord } from './record.js';
export type { CaptureSink } from './sink.js';
export type { CaptureSource } from './source.js';
