export { type MountLogOptions, mountLog } from './log.js';
export { mountLogTarget } from './log-target.js';
export { consoleDir } from './scheduler.js';
export { type MountStatisticsOptions, mountStatistics } from './statistics.js';
