export { type CaptureLiveOptions, captureLive, type LiveCapture } from './capture-live.js';
