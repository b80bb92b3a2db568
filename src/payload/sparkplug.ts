export const SPARKPLUG_ADVICE =
  "it is Sparkplug B, which judder does not read yet. Have a bridge publish its metrics as JSON";

/** Whether a topic lies in Sparkplug B's namespace, whose payloads are protobuf. */
export function isSparkplug(topic: string): boolean {
  return topic.startsWith("spBv1.0/");
}
