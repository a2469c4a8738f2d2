import { flagOption, intOption, nameOption } from './option.js';

export const SOL_TCP = 6;
/** `MAX_TCP_KEEPIDLE` and `MAX_TCP_KEEPINTVL` in the kernel. */
export const MAX_KEEPALIVE_SECONDS = 32_767;

export const TCP_NODELAY = flagOption('TCP_NODELAY', SOL_TCP, 1);
export const TCP_CORK = flagOption('TCP_CORK', SOL_TCP, 3);
export const TCP_KEEPIDLE = intOption('TCP_KEEPIDLE', SOL_TCP, 4);
export const TCP_KEEPINTVL = intOption('TCP_KEEPINTVL', SOL_TCP, 5);
export const TCP_KEEPCNT = intOption('TCP_KEEPCNT', SOL_TCP, 6);
export const TCP_QUICKACK = { ...flagOption('TCP_QUICKACK', SOL_TCP, 12), notInherited: true };
export const TCP_CONGESTION = nameOption('TCP_CONGESTION', SOL_TCP, 13);
export const TCP_USER_TIMEOUT = intOption('TCP_USER_TIMEOUT', SOL_TCP, 18);
export const TCP_MAXSEG = intOption('TCP_MAXSEG', SOL_TCP, 2);
export const TCP_THIN_LINEAR_TIMEOUTS = flagOption('TCP_THIN_LINEAR_TIMEOUTS', SOL_TCP, 16);
export const TCP_FASTOPEN = intOption('TCP_FASTOPEN', SOL_TCP, 23);
export const TCP_NOTSENT_LOWAT = intOption('TCP_NOTSENT_LOWAT', SOL_TCP, 25);
export const TCP_FASTOPEN_CONNECT = flagOption('TCP_FASTOPEN_CONNECT', SOL_TCP, 30);
