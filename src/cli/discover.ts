import { resolve } from "node:path";
import { excerpt } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import { printToStderr } from "../common/stderr.ts";
import { filterProblem } from "../common/topics.ts";
import { parseBrokerUrl } from "../config/broker_url.ts";
import { loadBrokerSection, parseBrokerConfig } from "../config/parse.ts";
import { listen } from "../discovery/listen.ts";
import { propose } from "../discovery/propose.ts";
import { listeningNotes, tableOf } from "../discovery/report.ts";
import type { BrokerSettings } from "../mqtt/client_options.ts";
import type { Arguments, Command } from "./command.ts";
import { stopSignal } from "./signals.ts";

const PASSWORD_VARIABLE = "JUDDER_MQTT_PASSWORD";

export const command: Command = {
  usage: "discover --url URL [--topic FILTER] [--seconds N]",
  description:
    "Listens to a broker, lists what its topics carry on stderr, and prints a config for them on stdout:\n\n" +
    "  judder discover --url mqtt://localhost > config.json",
  flags: {
    url: { value: "URL", help: "The broker, such as mqtt://localhost:1883" },
    topic: { value: "FILTER", help: "The topics to listen to. Default: #" },
    seconds: { value: "N", help: "How long to listen, unless Ctrl-C ends it sooner. Default: 5" },
    config: { value: "FILE", help: 'In place of --url and the options below: the "mqtt" section of this config' },
    username: { value: "NAME", help: "User name at the broker" },
    "password-env": { value: "NAME", help: "Environment variable that holds the password" },
    "password-file": { value: "FILE", help: "File whose first line is the password" },
    "ca-file": { value: "FILE", help: "PEM file of the CA that signed the broker's certificate" },
    "cert-file": { value: "FILE", help: "PEM file of the client certificate" },
    "key-file": { value: "FILE", help: "PEM file of the client certificate's key" },
    "server-name": { value: "NAME", help: "Name to expect in the broker's certificate" },
  },
  async run(args): Promise<void> {
    const filter = args.text("topic") ?? "#";
    if (filterProblem(filter)) throw new InputError(`--topic ${filterProblem(filter)}, got ${excerpt(filter)}`);
    const seconds = args.positiveNumber("seconds") ?? 5;
    const section = args.has("config") ? loadBrokerSection(args.required("config")) : sectionFromFlags(args);
    const settings = parseBrokerConfig(section, args.text("config"));

    printToStderr(`Listening to ${filter} at ${parseBrokerUrl(settings.url)!.shown} for ${seconds} s`);
    const started = performance.now();
    const survey = await listen(settings, filter, seconds, stopSignal());
    const listened = Math.min(seconds, (performance.now() - started) / 1000);
    const { channels, findings, notes } = propose(survey);
    [...tableOf(findings, listened), ...notes, ...listeningNotes(survey, findings, listened)].forEach(printToStderr);
    if (channels.length === 0) {
      const cause = findings.length > 0
        ? "No topic carries a measurement that judder can read unaided"
        : "Nothing was published";
      throw new Error(
        `${cause}. A slow sensor needs more --seconds; a binary one needs a recipe from docs/recipes.md.`,
      );
    }
    const mqtt = withoutSecrets(section as Partial<BrokerSettings>, settings, args.text("config"));
    if (mqtt.passwordEnv === PASSWORD_VARIABLE) {
      printToStderr(`The config leaves the password out. Put it in ${PASSWORD_VARIABLE}.`);
    }
    console.log("%s", JSON.stringify({ mqtt, channels, stateDir: "state", http: {} }, null, 2));
  },
};

function sectionFromFlags(args: Arguments): object {
  const file = (flag: string): string | undefined => args.has(flag) ? resolve(args.required(flag)) : undefined;
  const tls = {
    caFile: file("ca-file"),
    certFile: file("cert-file"),
    keyFile: file("key-file"),
    serverName: args.text("server-name"),
  };
  return {
    url: args.required("url"),
    username: args.text("username"),
    passwordEnv: args.text("password-env"),
    passwordFile: file("password-file"),
    tls: Object.values(tls).some(Boolean) ? tls : undefined,
  };
}

/** The section as it was given, with paths that hold from any folder, and no password. */
function withoutSecrets(
  given: Partial<BrokerSettings>,
  settings: BrokerSettings,
  configPath = "config",
): Partial<BrokerSettings> {
  const passwordFile = given.passwordFile && resolve(configPath, "..", given.passwordFile);
  const passwordEnv = given.passwordEnv ?? (settings.password && !passwordFile ? PASSWORD_VARIABLE : undefined);
  return {
    ...given,
    url: settings.url,
    username: settings.username,
    password: undefined,
    passwordEnv,
    passwordFile,
    tls: settings.tls,
  };
}
