import type { CapturedMessage, CaptureReader } from "./types.ts";

/** The most that is held of one second, counting some bytes for each message beside its payload. */
const [MOST_BYTES, BYTES_A_MESSAGE] = [32 * 2 ** 20, 200];

interface Second {
  time: number;
  messages: CapturedMessage[];
  /** Those that are not retained. */
  fresh: number;
  bytes: number;
}

/**
 * For times of whole seconds: spreads each second's messages evenly over it, so that they show the sensor's rate. A
 * second in which the traffic begins or ends takes the pace of its neighbour.
 */
export function withinSeconds(read: CaptureReader): CaptureReader {
  return (source, visit) => {
    let [before, current, next]: (Second | undefined)[] = [];
    let goesOn = true;
    const passOn = (): void => {
      if (current) goesOn &&= spread(before, current, next).every((message) => visit(message) !== false);
      [before, current, next] = [current && { ...current, messages: [] }, next, undefined];
    };
    const notes = read(source, (entry) => {
      const message = entry as CapturedMessage;
      if (next && (next.time !== message.time || next.bytes > MOST_BYTES)) passOn();
      next ??= { time: message.time, messages: [], fresh: 0, bytes: 0 };
      next.messages.push(message);
      next.bytes += BYTES_A_MESSAGE + message.payload.length;
      if (!message.retained) next.fresh++;
      return goesOn;
    });
    passOn();
    passOn();
    return notes;
  };
}

function spread(
  before: Second | undefined,
  { time, messages, fresh }: Second,
  after: Second | undefined,
): CapturedMessage[] {
  const earlier = before?.time === time - 1000 ? before.fresh : 0;
  const later = after?.time === time + 1000 ? after.fresh : 0;
  const slots = earlier && later ? Math.max(fresh, 1) : Math.max(fresh, earlier, later, 1);
  let slot = earlier ? 0 : slots - Math.max(fresh, 1);
  for (const message of messages) {
    message.time = time + Math.floor(1000 * Math.min(slot, slots - 1) / slots);
    if (!message.retained) slot++;
  }
  return messages;
}
