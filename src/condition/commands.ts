import { excerpt } from "../common/excerpt.ts";
import type { Behaviour } from "./behaviour.ts";
import type { Bounds } from "./bounds.ts";
import { CommandError } from "./command_rules.ts";
import { type BookEntry, type IncidentBook, isOfModes } from "./incident_book.ts";
import { type Mode, MOST_MODES, nameOf } from "./mode_list.ts";
import type { Command, Moment } from "./types.ts";

/** The parts of a monitor that commands act on. */
export interface CommandTarget {
  book: IncidentBook;
  bounds: Bounds;
  behaviour: Behaviour<unknown> | undefined;
  relearn(): void;
}

/** Carries out a command whose form is checked, or throws `CommandError` before it changes anything. */
export function carryOut(command: Command, target: CommandTarget, now: Moment): void {
  const { book, bounds, behaviour } = target;
  switch (command.action) {
    case "acknowledge":
      return chosen(command, book).forEach((entry) => book.acknowledge(entry, now));
    case "accept":
      return accept(command, target, now);
    case "close":
      for (const entry of chosen(command, book)) {
        book.close(entry, "repaired", now);
        if (entry.evidence) behaviour?.forgetSuspicions();
        for (const bound of bounds.all) if (bound.key === entry.key && bound.since) bound.since = now;
      }
      return;
    case "mute":
      return book.mute(command.hours ? (now.time ?? 0) + 3_600_000 * command.hours : null);
    case "rename":
      return rename(command, withModes(command, behaviour));
    case "relearn":
      withModes(command, behaviour);
      return target.relearn();
    case "forget":
      book.entries.forEach((entry) => book.close(entry, "removed", now));
      return target.relearn();
  }
}

function chosen({ channel, incident }: Command, book: IncidentBook): readonly BookEntry[] {
  if (incident === undefined) return book.entries;
  const entry = book.entries.find((entry) => entry.incident.incident === incident);
  if (entry) return [entry];
  throw new CommandError("unknown", `Channel ${excerpt(channel)} has no open incident ${excerpt(incident)}`);
}

function accept(command: Command, { book, behaviour }: CommandTarget, now: Moment): void {
  const all = chosen(command, book);
  const entries = all.filter(isOfModes);
  if (entries.length === 0) {
    const why = all.length > 0 ? "A bound or a silence cannot become a mode. Change the config, or mend the cause" : "";
    throw new CommandError("conflict", why || `Channel ${excerpt(command.channel)} has no incident to accept`);
  }
  const { modes } = behaviour!;
  if (command.name !== undefined) {
    checkFree(command.name, modes.all);
    if (modes.all.length >= MOST_MODES) {
      throw new CommandError("conflict", `There are already ${MOST_MODES} modes. Accept it without a name, or relearn`);
    }
  }
  for (const entry of entries) {
    behaviour!.accept(entry, command.name, now);
    book.close(entry, "accepted", now);
  }
  behaviour!.forgetSuspicions();
}

function rename({ channel, mode: present, name }: Command, { modes }: Behaviour<unknown>): void {
  const mode = modes.shown.find((mode) => nameOf(mode) === present);
  if (!mode) {
    const known = modes.shown.map((mode) => excerpt(nameOf(mode))).join(", ") || "none yet";
    throw new CommandError("unknown", `Channel ${excerpt(channel)} has no mode ${excerpt(present!)}. It has ${known}`);
  }
  checkFree(name!, modes.all.filter((other) => other !== mode));
  mode.givenName = name;
}

function checkFree(name: string, modes: readonly Mode[]): void {
  if (modes.some((mode) => nameOf(mode) === name)) {
    throw new CommandError("conflict", `Another mode is already named ${excerpt(name)}`);
  }
}

function withModes({ channel }: Command, behaviour: Behaviour<unknown> | undefined): Behaviour<unknown> {
  if (behaviour) return behaviour;
  throw new CommandError("conflict", `Channel ${excerpt(channel)} has its modes turned off`);
}
