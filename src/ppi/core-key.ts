/** The key of what the framework keeps on a module or an event. A name could clash with one in a subclass. */
export const CORE = Symbol('core');
