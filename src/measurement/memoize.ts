const MOST_REMEMBERED = 10_000;
const LONGEST_REMEMBERED = 300;

/** Keeps a function's answers, in bounded memory. On a large broker, the same few names come thousands of times. */
export function memoize<Answer>(work: (text: string) => Answer): (text: string) => Answer {
  const answers = new Map<string, Answer>();
  return (text) => {
    if (answers.has(text)) return answers.get(text)!;
    if (answers.size === MOST_REMEMBERED) answers.clear();
    const answer = work(text);
    if (text.length <= LONGEST_REMEMBERED) answers.set(text, answer);
    return answer;
  };
}
