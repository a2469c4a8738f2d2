/** For a call whose arguments are right, but which comes at the wrong time. */
export function invalidState(message: string): Error {
  return Object.assign(new Error(message), { code: 'ERR_INVALID_STATE' });
}
