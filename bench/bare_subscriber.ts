// The baseline for the agent: it only parses each message's JSON. Its client is tuned as the agent's is.
import mqtt from "mqtt";

const client = mqtt.connect(Deno.args[0], { protocolVersion: 5, writeCache: false, log: () => {} });
client.on("connect", () => client.subscribe("sensors/+/accel"));
client.on("message", (_, payload) => JSON.parse(payload.toString()));
