/**
 * The key of the framework's state on a module or event. It is a symbol so that no subclass can clash with
 * it.
 */
export const CORE = Symbol('core');
