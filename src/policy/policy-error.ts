/** A handle or policy was used in a way that its policy does not permit. */
export class PolicyError extends Error {
  /** The name of this class. */
  override readonly name = 'PolicyError';
  /** The same for every policy error. */
  readonly code = 'ERR_SOCKET_POLICY';
}
