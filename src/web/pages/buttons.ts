import { type Markup, markup } from "../../common/markup.ts";
import type { Command, ConditionState, Incident } from "../../condition/types.ts";

/** What the script does with a button. */
interface Offer {
  command: Command;
  /** What it says afterwards. */
  done: string;
  /** What it asks first, if anything. */
  question?: string;
  consequence?: string;
  /** A key of the command that the person fills in. */
  input?: { key: "name" | "hours"; label: string; value: string; required: boolean };
}

export function incidentButtons({ incident, channel, kind, status, summary }: Incident): Markup {
  const acknowledge = button("I know about it", {
    command: { action: "acknowledge", channel, incident },
    done: "Acknowledged. The incident stays until it is closed.",
  });
  const accept = button("This is normal", {
    command: { action: "accept", channel, incident },
    question: `Is this normal for ${channel}?`,
    consequence: `${summary}. judder will take that as normal from now on, and never report it again.`,
    input: { key: "name", label: "A name for it, if you like", value: "", required: false },
    done: "Accepted as normal.",
  });
  const close = button("It is repaired", {
    command: { action: "close", channel, incident },
    question: `Is ${channel} repaired?`,
    consequence: `${summary}. The incident closes. If that goes on, a new one opens.`,
    done: "Closed as repaired.",
  });
  return markup`${status === "open" && acknowledge}${(kind === "unfamiliar" || kind === "shock") && accept}${close}`;
}

export function renameButton(channel: string, mode: string): Markup {
  return button("Rename", {
    command: { action: "rename", channel, mode },
    question: `What should the mode “${mode}” be called?`,
    consequence: "Automations that go by its name will need the new one.",
    input: { key: "name", label: "Name", value: mode, required: true },
    done: "Renamed.",
  });
}

export function machineButtons(channel: string, { mutedUntil }: ConditionState, hasModes: boolean): Markup {
  const mute = button("Mute", {
    command: { action: "mute", channel },
    question: `Mute ${channel}?`,
    consequence: "Its incidents still show here and on the broker, but nobody is notified.",
    input: { key: "hours", label: "For how many hours", value: "24", required: true },
    done: "Muted.",
  });
  const unmute = button("Unmute", { command: { action: "mute", channel, hours: 0 }, done: "Unmuted." });
  const relearn = button("Learn again", {
    command: { action: "relearn", channel },
    question: `Learn ${channel} again?`,
    consequence: "Its modes are forgotten, and all that it does while it learns is taken as normal, a fault too.",
    done: "It is learning again.",
  });
  const forget = button("Forget this machine", {
    command: { action: "forget", channel },
    question: `Forget ${channel}?`,
    consequence: "Its modes, history and incidents are deleted for good. If its sensor sends again, it starts afresh.",
    done: "Forgotten.",
  });
  return markup`${mutedUntil ? unmute : mute}${hasModes && relearn}${forget}`;
}

function button(label: string, offer: Offer): Markup {
  return markup`<button type="button" data-key="${label}" data-offer="${JSON.stringify(offer)}">${label}</button>`;
}
