import type {
  AddressingPolicyBase,
  BSDAddressingPolicy,
  ClientSocketHandle,
  FileHandle,
  INet4AddressingPolicy,
  INet6AddressingPolicy,
  INetAddressingPolicy,
  LLAddressingPolicy,
  MakeSocketPolicy,
  NoAddressingPolicy,
  NoBufferingPolicy,
  NotReadablePolicy,
  NotWritablePolicy,
  ServerSocketHandle,
  SocketBufferingPolicy,
  SocketHandle,
  SocketPolicy,
  TCPv4ClientSocketHandle,
  TCPv4Protocol,
  TCPv4ServerSocketHandle,
  UNAddressingPolicy,
  UnspecifiedAddressingPolicy,
} from 'polysock';
import {
  type Connected,
  type Datagrams,
  type Equal,
  type Gated,
  holds,
  type Readable,
  type Stream,
  type Unconnected,
  type Writable,
} from './support.js';

// The member table, stated a second time and compared with the handles on every combination of values.
type When<Value, Needed, Members> = Value extends Needed ? Members : never;

type SharedMembers<A, B> =
  When<A, BSDAddressingPolicy, 'bind' | 'local'> | When<B, SocketBufferingPolicy, 'rcvbuf' | 'sndbuf'>;
type ReadMembers<F, C> =
  | 'read'
  | 'tryRead'
  | 'readInto'
  | 'readable'
  | 'waitReadable'
  | 'available'
  | typeof Symbol.asyncIterator
  | When<F, Stream, 'readExactly' | 'readUntil' | 'eof'>
  | When<F, Datagrams, 'readMany' | 'dropped'>
  | When<C, Unconnected, 'readFrom' | 'tryReadFrom' | 'readManyFrom' | 'datagrams'>;
type WriteMembers<F, C> =
  | 'writable'
  | 'waitWritable'
  | When<C, Connected, 'write' | 'writeMany'>
  | When<C, Unconnected, 'writeTo' | 'writeManyTo'>
  | When<F, Datagrams, When<C, Connected, 'tryWrite'> | When<C, Unconnected, 'tryWriteTo'>>
  | When<F, Stream, 'shutdownWrite'>;
type AcceptMembers =
  | 'listen'
  | 'accept'
  | 'acceptFrom'
  | 'acceptable'
  | 'waitAcceptable'
  | 'dropped'
  | typeof Symbol.asyncIterator;

type Agrees<P> =
  P extends SocketPolicy<infer A, infer F, infer C, infer R, infer W, infer B>
    ?
        | Equal<Gated<SocketHandle<P>>, SharedMembers<A, B>>
        | Equal<
            Gated<ClientSocketHandle<P>>,
            | SharedMembers<A, B>
            | When<R, Readable, ReadMembers<F, C>>
            | When<W, Writable, WriteMembers<F, C>>
            | When<C, Connected, When<A, BSDAddressingPolicy, 'connect' | 'peer'>>
          >
        | Equal<
            Gated<ServerSocketHandle<P>>,
            SharedMembers<A, B> | When<C, Connected, A extends NoAddressingPolicy ? never : AcceptMembers>
          >
    : false;

// Lists of tuples, since a union of the values themselves could collapse into their base.
type Times<Lists extends unknown[], Values extends unknown[]> = Lists extends unknown
  ? Values extends unknown
    ? [...Lists, ...Values]
    : never
  : never;
type Framings = [] | [Stream] | [Datagrams];
type Communications = [] | [Connected] | [Unconnected];
type Reads = [] | [Readable] | [NotReadablePolicy];
type Writes = [] | [Writable] | [NotWritablePolicy];
type Bufferings = [] | [SocketBufferingPolicy] | [NoBufferingPolicy];
type Others = Times<Times<Times<Times<Framings, Communications>, Reads>, Writes>, Bufferings>;
type AgreesOnAll<A extends AddressingPolicyBase> = Agrees<MakeSocketPolicy<[A, ...Others]>>;

holds<Equal<AgreesOnAll<UnspecifiedAddressingPolicy>, true>>();
holds<Equal<AgreesOnAll<NoAddressingPolicy>, true>>();
holds<Equal<AgreesOnAll<BSDAddressingPolicy>, true>>();
holds<Equal<AgreesOnAll<UNAddressingPolicy>, true>>();
holds<Equal<AgreesOnAll<LLAddressingPolicy>, true>>();
holds<Equal<AgreesOnAll<INetAddressingPolicy>, true>>();
holds<Equal<AgreesOnAll<INet4AddressingPolicy>, true>>();
holds<Equal<AgreesOnAll<INet6AddressingPolicy>, true>>();

type Always =
  | 'close'
  | 'terminate'
  | 'waitClosed'
  | 'idleTimeoutMs'
  | 'closed'
  | 'share'
  | 'release'
  | 'ref'
  | 'unref'
  | 'state'
  | 'facet'
  | 'policy'
  | 'role'
  | typeof Symbol.asyncDispose;
holds<Equal<keyof FileHandle, Always>>();
holds<Equal<keyof ClientSocketHandle, Always>>();
holds<Equal<keyof ServerSocketHandle, Always>>();

// Protocol handles add `protocol`, and nothing else.
holds<
  Equal<Exclude<keyof TCPv4ClientSocketHandle, keyof ClientSocketHandle<TCPv4Protocol['policy']>>, 'protocol'>
>();
holds<
  Equal<Exclude<keyof TCPv4ServerSocketHandle, keyof ServerSocketHandle<TCPv4Protocol['policy']>>, 'protocol'>
>();
