import type { Connector } from './connector.js';

/** A path that packets take through a module. */
export interface Route {
  /** Whether throttling is relayed along the route. `true` by default; it means nothing between connectors of one activity. */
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

  /** Never makes a second route between two ends: it would relay what the first was told not to. */
  static between(leader: Connector, follower: Follower): ForwardingRoute {
    return follower.leaders.find((route) => route.leader === leader) ?? new ForwardingRoute(leader, follower);
  }

  private constructor(leader: Connector, follower: Follower) {
    this.leader = leader;
    this.follower = follower;
    // The lists are replaced, not changed, since a handler can get here in the middle of a relay.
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
