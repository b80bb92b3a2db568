const PATIENCE_MS = 10_000;

/** An address on this site. It is built from the origin, since fetch refuses one that has a password in it. */
export function addressOf(relative) {
  return new URL(relative, location.origin + location.pathname);
}

export function request(address, options) {
  return fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS), ...options });
}

/** Gives the API's answer, or throws an error that says what is wrong. */
export async function ask(address, options) {
  const response = await request(address, options).catch(() => undefined);
  if (!response) throw new Error("The agent does not answer");
  const answer = await response.json().catch(() => ({ error: `The agent answered with status ${response.status}` }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** Does some work now and after each pause, while the page is in view and an element is part of it. */
export async function repeat(element, pauseMs, work) {
  while (element.isConnected) {
    if (!document.hidden) await work();
    await new Promise((resolve) => setTimeout(resolve, document.hidden ? Math.min(pauseMs, 1000) : pauseMs));
  }
}
