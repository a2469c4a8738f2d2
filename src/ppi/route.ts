import type { Connector } from './connector.js';

/** A path that packets take through a module. */
export interface Route {
  /**
   * Whether throttling is relayed along the route, which it is by default. It has no effect between two
   * active or two passive connectors.
   */
  autoThrottling: boolean;
}

/** A passive connector or an event. */
interface Follower {
  leaders: readonly ForwardingRoute[];
  refresh(): void;
}

/** A route along which `follower` is throttled while `leader` is. */
export class ForwardingRoute implements Route {
  readonly leader: Connector;
  readonly follower: Follower;
  #automatic = true;

  /**
   * Returns the route between two ends, and creates it if there is none. A second route would relay
   * throttling even after `autoThrottling` was turned off on the first.
   */
  static between(leader: Connector, follower: Follower): ForwardingRoute {
    return follower.leaders.find((route) => route.leader === leader) ?? new ForwardingRoute(leader, follower);
  }

  private constructor(leader: Connector, follower: Follower) {
    this.leader = leader;
    this.follower = follower;
    // The lists are replaced, not modified, because a handler may add a route during a loop over them.
    leader.followers = [...leader.followers, this];
    follower.leaders = [...follower.leaders, this];
    this.relay();
  }

  get autoThrottling(): boolean {
    return this.#automatic;
  }

  set autoThrottling(on: boolean) {
    this.#automatic = on;
    this.relay();
  }

  get throttling(): boolean {
    return this.#automatic && this.leader.throttled;
  }

  /** Takes the route out, without telling its follower. */
  unlink(): void {
    this.leader.followers = this.leader.followers.filter((route) => route !== this);
    this.follower.leaders = this.follower.leaders.filter((route) => route !== this);
  }

  relay(): void {
    this.follower.refresh();
  }
}
