const [MINUTE, HOUR] = [60_000, 3_600_000];

/** How judder bears with a broker that objects to one kind of request. */
interface Policy {
  /** Hang-ups over one topic before it counts as refused. A link may also fail by chance. */
  strikes: number;
  /** How long the topic is then left alone: at first, and at most. */
  restMs: [first: number, longest: number];
  /** Whether it goes ahead of the states. */
  isUrgent: boolean;
  /** Whether its protocol allows QoS 0 alone. A ping then stands in for the broker's answer. */
  isQos0Only?: boolean;
  /** What is refused, and what that costs. Without these, whoever asked reports the refusal. */
  verb?: "read" | "publish on" | "stop reading";
  cost?: string;
}

const EVENT: Policy = { strikes: 3, restMs: [MINUTE, 10 * MINUTE], isUrgent: true };
const OPTIONAL: Policy = { strikes: 2, restMs: [HOUR, 24 * HOUR], isUrgent: true };

/** All that judder asks of a broker. */
const PURPOSES = {
  filter: { strikes: 2, restMs: [MINUTE / 2, 10 * MINUTE], isUrgent: true },
  alarm: EVENT,
  incident: EVENT,
  sample: OPTIONAL,
  echo: { ...OPTIONAL, strikes: 1, verb: "read", cost: "After a power cut its status may wrongly say offline" },
  birth: { ...OPTIONAL, strikes: 1, verb: "read", cost: "It cannot tell when Home Assistant restarts" },
  commands: { ...OPTIONAL, verb: "read", cost: "It takes no commands from the broker" },
  leaving: { ...OPTIONAL, verb: "stop reading", cost: "Messages that it does not need may still arrive" },
  status: { ...OPTIONAL, verb: "publish on", cost: "Its status is not shown" },
  answer: { ...OPTIONAL, verb: "publish on", cost: "Commands get no answer" },
  rebirth: { ...OPTIONAL, isQos0Only: true, verb: "publish on", cost: "That Sparkplug node is not asked for a birth" },
  state: { ...OPTIONAL, isUrgent: false, verb: "publish on", cost: "That channel's state is not shown" },
  entity: { ...OPTIONAL, isUrgent: false, verb: "publish on", cost: "Home Assistant lacks its entities" },
} satisfies Record<string, Policy>;

export type Purpose = keyof typeof PURPOSES;

export function policyOf(purpose: Purpose): Policy {
  return PURPOSES[purpose];
}

/** Something that is asked of a broker. */
export interface Request {
  purpose: Purpose;
  /** A topic or a filter. */
  topic: string;
}

export function keyOf({ purpose, topic }: Request): string {
  return `${purpose} ${topic}`;
}
