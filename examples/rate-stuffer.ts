// Turns bursts of UDP datagrams into a steady 40 a second, and fills the gaps with stuffing.
import { ConnectedUDPv4ClientSocketHandle, UDPv4ClientSocketHandle } from 'polysock';
import { DataPacket } from 'polysock/packets';
import {
  ActiveSocketSource,
  CloneSource,
  connect,
  diagram,
  PassiveQueue,
  PassiveSocketSink,
  RateStuffer,
  run,
  ThresholdQueueing,
} from 'polysock/ppi';
import { scheduler } from 'polysock/scheduler';

const SECOND_NS = 1_000_000_000n;
const PACKETS_A_SECOND = 40;
const BURST = 20;
const STUFFING = '-';

async function main(): Promise<void> {
  // producer -> inbound -> the pipeline -> outbound -> consumer
  await using inbound = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  await using producer = await ConnectedUDPv4ClientSocketHandle.open({ connect: inbound.local() });
  await using consumer = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  await using outbound = await ConnectedUDPv4ClientSocketHandle.open({ connect: consumer.local() });

  using source = new ActiveSocketSource(inbound);
  using queue = new PassiveQueue(new ThresholdQueueing(6, 2));
  using stuffing = new CloneSource(DataPacket.create(Buffer.from(STUFFING)));
  using stuffer = new RateStuffer(SECOND_NS, PACKETS_A_SECOND);
  using sink = new PassiveSocketSink(outbound);
  connect(source, queue);
  connect(queue, stuffer.payload);
  connect(stuffing, stuffer.stuffing);
  connect(stuffer, sink);
  console.log(diagram());

  source.output.onThrottle(() => console.log(`reading pauses with ${queue.input.queue.length} queued`));
  source.output.onUnthrottle(() => console.log(`reading resumes with ${queue.input.queue.length} queued`));

  const received: string[] = [];
  const receive = async (): Promise<void> => {
    received.push(String(await consumer.read({ signal: AbortSignal.timeout(5000) })));
  };
  async function demonstrate(): Promise<void> {
    for (let count = 0; count < 5; count++) await receive();
    await Promise.all(Array.from({ length: BURST }, (_, index) => producer.write(String(index))));
    while (received.at(-1) !== String(BURST - 1)) await receive();
    for (let count = 0; count < 5; count++) await receive();
  }

  const start = performance.now();
  // The stuffer's timer would keep the pipeline running for ever, so stop the scheduler at the end.
  await Promise.all([run(), demonstrate().finally(scheduler.terminate)]);
  const rate = (1000 * received.length) / (performance.now() - start);
  // Disposing of the queue throttles the source once more, which should not be printed.
  source.output.onThrottle(undefined);

  const stuffed = received.filter((text) => text === STUFFING).length;
  console.log(`received: ${received.join(' ')}`);
  console.log(
    `${received.length - stuffed} payload and ${stuffed} stuffing packets, at ${rate.toFixed(0)} a second`,
  );
}

await main();
