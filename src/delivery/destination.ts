/** Somewhere that the outbox's events go. It takes them from the outbox itself, each once it has been released. */
export interface Destination {
  /** Why it refuses an event, while it does. */
  readonly problem: string | undefined;
  /** Sends what may be sent now. */
  send(): void;
  /** Resolves when nothing more can be sent for now. */
  drained(): Promise<void>;
}
