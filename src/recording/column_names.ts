const READING =
  /^(?:(?:(?:int|float|double|dbl|long|num|numeric|real|tag|raw|measure|measured|sensor|var) ?)?(?:value|val)(?: (?:double|float|num|numeric))?|(?:long |dbl )?v|reading|state|(?:mess)?wert|valeur|valore?|waarde)$/;
const ID = "(?: ?(?:id|name|no|nr|number|key|path|index|eui|mac|address|serial))";
const DEVICE = new RegExp(
  `^(?:(?:device|dev|machine|asset|equipment|host|node|mote|station|gateway|client|thing|meter|gerät|maschine)${ID}?|mac(?: address)?|serial(?: ?(?:no|number))?|bn|tags)$`,
);
const METRIC = new RegExp(
  `^(?:(?:entity|statistic|metadata|tag|item|point|series|var|key|measure)${ID}|(?:entity|sensor|field|metric|measurement|variable|parameter|param|signal|datapoint|data point|topic|quantity|property|feed)(?:${ID}| type)?|messstelle)$`,
);
const VAGUE = new RegExp(
  `^(?:name|n|id|key|type|kind|(?:tag|item|point|series|source|channel|location|site|room|axis)${ID}?)$`,
);
const LABEL =
  /\b(?:label|class|activity|state|status|mode|notes?|comments?|remarks?|annotation|marker|event|phase|condition|fault|anomaly|alarm|category|target|gesture|shift|operator|batch|product|recipe|description|message|level|quality|gt)\b/;

/** A name in lower-case words, without its unit. */
export function simplified(name: string): string {
  const words = name.replace(/\s*[([][^()[\]]*[)\]]$/, "").replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
  return words.replace(/[^\p{L}\p{N}#]+/gu, " ").trim();
}

/** Whether a pattern fits a name, or the last key of a path. */
function fits(pattern: RegExp, name: string): boolean {
  return pattern.test(simplified(name)) || pattern.test(simplified(name.slice(name.lastIndexOf(".") + 1)));
}

/** Whether a column's name says only that it holds a reading, and not of what. */
export function namesReading(name: string): boolean {
  return fits(READING, name) && !name.endsWith("]");
}

/** Whether a column's name says that it holds the name of a device or of what is measured, or only that it might. */
export function seriesRole(name: string): "device" | "metric" | "vague" | undefined {
  return fits(DEVICE, name) ? "device" : fits(METRIC, name) ? "metric" : fits(VAGUE, name) ? "vague" : undefined;
}

/** Whether it says what was going on, as an activity or a note does. */
export function namesLabel(name: string): boolean {
  return fits(LABEL, name);
}

export function namesUnit(name: string): boolean {
  return fits(/^(?:u|uom|einheit|(?:eng(?:ineering)? ?)?units?(?: of measure(?:ment)?)?)$/, name);
}

export function namesQuality(name: string): boolean {
  return fits(
    /^(?:q|(?:opc ?|data ?)?quality(?: ?(?:code|detail))?|data ?integrity|status(?: ?code)?|good|qualität)$/,
    name,
  );
}
