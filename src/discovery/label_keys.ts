import { toNumber } from "../common/numbers.ts";
import { toMilliseconds } from "../common/time.ts";
import { behaviourOf } from "../measurement/behaviour.ts";
import { leavesOf, Path } from "../payload/path.ts";
import type { PayloadSettings } from "../payload/types.ts";
import { isObject, type Item, type Layout, MOST_LEAVES } from "./layout.ts";

const DEVICE_KEY =
  /^(?:id|mac|addr(?:ess)?|serial(?:_?(?:no|number))?|dev_?(?:id|eui)|(?:slave|(?:data_?set_?)?writer)_?id|(?:device|sensor|node|machine|asset|equipment)(?:[_.]?(?:id|name))?)$/i;
/** No two devices share one of these, while a number that is set by hand is often left at its default. */
const ADDRESS_KEY = /^(?:mac|addr(?:ess)?|dev_?eui)$/i;
/** A reading in one payload, and a name in another. */
const DOUBTFUL_KEY = /^(?:id|addr(?:ess)?|node|device|channel)$/i;
/** "pumpId" and "pump_id", but not "humid". */
const ID_KEY = /[a-z]I[dD]$|[_.](?:id|ID)$|(?:eui|Eui|EUI)$|^(?:[Mm]ac|MAC|[Ss]erial)(?![a-z])/;
/** These may change with every message, and still name no series. */
const PASSING_KEY = /stat|mode|source|event|quality|time|date|unit|level|result|gateway|gw|session|m(?:essage|sg)_?id/i;
/** An object that holds nothing but labels, as Telegraf's does. */
const LABEL_HOLDER = /^(?:tags|labels|dimensions)\./i;
const TAG_KEY =
  /^(?:(?:tag|metric|point|variable|signal|parameter|entity|item|channel|field)(?:_?(?:id|name|path))?|(?:display_?)?name|key|type|node_?id|id|sensor|measurement|topic)$/i;
export const VALUE_KEY = /(?:^|\.)(?:value|val|v|state|reading|payload)$/i;
const QUALITY_KEY = /^(?:q|quality|good|valid)$/i;
const SEQUENCE_KEY = /sequence_?(?:number)?$/i;
const TIME_KEY = /^(?:t|ts|time|(?:source_?)?time_?stamp|\[0\])$/i;

/** An item's value at a path, or else its message's, as a channel would find it. */
export function labelReader(text: string | undefined): (item: Item) => unknown {
  if (text === undefined) return () => undefined;
  const path = new Path(text);
  return ({ key, value, root }) => text === "*" || text === "bn" ? key : path.get(value) ?? path.get(root);
}

/** The paths in a layout's items that might say whose or what their numbers are. */
export class LabelKeys {
  readonly #items: Item[];
  /** Whether all text is a label, even if it spells a number. */
  readonly #isTyped: boolean;
  /** Of the first item, and of the message around it. */
  readonly #own: [string, unknown][];
  readonly #outer: [string, unknown][];

  constructor({ items, settings: { format, where = {} } }: Layout) {
    const leaves = (value: unknown): [string, unknown][] =>
      isObject(value)
        ? [...leavesOf(value, MOST_LEAVES)].filter(([path, leaf]) => !isObject(leaf) && !Object.hasOwn(where, path))
        : [];
    const widest = items.slice(0, 100).map((item) => ({ item, own: leaves(item.value) }))
      .sort((first, second) => second.own.length - first.own.length)[0];
    this.#items = items;
    this.#isTyped = format === "influx";
    this.#own = widest.own.map(([path, value]) => [path.replace(/^\["(\d+)"\]$/, "[$1]"), value]);
    this.#outer = widest.item.root === widest.item.value ? [] : leaves(widest.item.root);
  }

  /** The path that names each item's reading. Of several, the one with the most names. */
  tag(): string | undefined {
    const paths = this.#own.filter(([path, value]) => TAG_KEY.test(keyOf(path)) && this.#isName(path, value));
    const isWeak = (path: string): number => Number(DEVICE_KEY.test(keyOf(path)));
    return paths.map(([path]) => path).sort((first, second) =>
      Number(this.#distinct(second) > 1) - Number(this.#distinct(first) > 1) || isWeak(first) - isWeak(second)
    )[0];
  }

  /** The path that tells devices apart, beside one that is taken. */
  device(taken?: string): string | undefined {
    const paths = this.#names().filter((path) => path !== taken);
    const named = paths.filter((path) => DEVICE_KEY.test(keyOf(path)) || path === "host");
    // Whatever it is called, a name that comes by turns with others is one.
    return named.find((path) => this.#distinct(path) > 1) ?? paths.find((path) => partsSeries(path, this.#items)) ??
      named.find((path) => ADDRESS_KEY.test(path)) ?? named.find((path) => path !== "host") ?? named[0];
  }

  /** A path whose names still take turns among items that agree in all of these. */
  further(taken: string[]): string | undefined {
    const readers = taken.map(labelReader);
    const series = [...Map.groupBy(this.#items, (item) => readers.map((read) => read(item)).join("\0")).values()];
    return this.#names().find((path) => series.some((items) => partsSeries(path, items)));
  }

  /** What keeps out a tag's bad readings. */
  quality(): PayloadSettings["where"] {
    const [path] = this.#own.find(([path]) => QUALITY_KEY.test(path)) ?? [];
    const good = path && this.#items.map(labelReader(path)).find((value) => /^(?:true|good|192)$/i.test(`${value}`));
    return good ? { [path!]: good as string } : undefined;
  }

  sequence(): string | undefined {
    return [...this.#own, ...this.#outer].find(([path]) => SEQUENCE_KEY.test(path))?.[0];
  }

  /** An item's own time, where no guess at a zone or a unit is needed. */
  time(): string | undefined {
    const isCertain = (value: unknown): boolean =>
      behaviourOf([toNumber(value)]).isDate ||
      /(?:Z|[+-]\d\d:?\d\d)$/.test(`${value}`) && toMilliseconds(value, "auto") > 0;
    return this.#own.find(([path, value]) => TIME_KEY.test(path) && isCertain(value))?.[0];
  }

  #names(): string[] {
    return [...this.#own, ...this.#outer].filter(([path, value]) => this.#isName(path, value)).map(([path]) => path);
  }

  /** A number under "sensor" is a reading, and an "id" that is long or never comes again is the message's own. */
  #isName(path: string, value: unknown): boolean {
    const isTyped = this.#isTyped || LABEL_HOLDER.test(path);
    const isText = typeof value === "string" && value !== "" && (isTyped || Number.isNaN(toNumber(value)));
    if (!DOUBTFUL_KEY.test(path)) return isText || isIdKey(path) && value !== null && value !== "";
    if (!isText) return takeTurns(this.#items.map(labelReader(path)));
    const isOfMessages = this.#items.length >= 8 && this.#distinct(path) === this.#items.length &&
      this.#items.every(({ root, value }) => root === value);
    return !isOfMessages && !/^[\da-f-]{32,}$/i.test(value);
  }

  #distinct(path: string): number {
    return new Set(this.#items.map(labelReader(path))).size;
  }
}

function isIdKey(path: string): boolean {
  return ID_KEY.test(path) || /^(?:dev|device|sensor|node|machine|asset|tag)id$/i.test(path);
}

function keyOf(path: string): string {
  return path.replace(LABEL_HOLDER, "");
}

/** Whether the names at a path show that these items are of several series. */
function partsSeries(path: string, items: Item[]): boolean {
  if (PASSING_KEY.test(path)) return false;
  const values = items.map(labelReader(path));
  const isId = isIdKey(path) || DOUBTFUL_KEY.test(path);
  const areNames = isId
    ? !values.includes(undefined)
    : !keyOf(path).includes(".") && values.every((value) => typeof value === "string");
  return areNames && takeTurns(values);
}

/** Whether a few values keep taking turns. A state, in contrast, stays for a while. */
function takeTurns(values: unknown[]): boolean {
  const turns = values.filter((value, at) => at > 0 && value !== values[at - 1]).length;
  const distinct = new Set(values).size;
  return distinct > 1 && values.length >= 3 * distinct && turns >= 0.45 * values.length;
}
