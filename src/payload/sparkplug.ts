export const SPARKPLUG_ADVICE = 'it is Sparkplug B. Give its channel "format": "sparkplug", and metrics as "fields"';

/** Whether a topic lies in Sparkplug B's namespace, whose payloads are protobuf. */
export function isSparkplug(topic: string): boolean {
  return topic.startsWith("spBv1.0/");
}
