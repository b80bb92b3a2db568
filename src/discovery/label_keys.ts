import { toNumber } from "../common/numbers.ts";
import { toMilliseconds } from "../common/time.ts";
import { behaviourOf } from "../measurement/behaviour.ts";
import { leavesOf, Path } from "../payload/path.ts";
import type { PayloadSettings } from "../payload/types.ts";
import { isObject, type Item, type Layout, MOST_LEAVES } from "./layout.ts";

const DEVICE_KEY =
  /^(?:id|mac|addr(?:ess)?|serial(?:_?(?:no|number))?|dev_?(?:id|eui)|(?:device|sensor|node|machine|asset|equipment)(?:[_.]?(?:id|name))?)$/i;
const TAG_KEY =
  /^(?:(?:tag|metric|point|variable|signal|parameter|entity|item|channel|field)(?:_?(?:id|name|path))?|(?:display_?)?name|key|type|node_?id|id|sensor|measurement)$/i;
export const VALUE_KEY = /(?:^|\.)(?:value|val|v|state|reading)$/i;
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
    const paths = this.#own.filter(([path, value]) => TAG_KEY.test(path) && this.#isName(path, value));
    const isWeak = (path: string): number => Number(DEVICE_KEY.test(path));
    return paths.map(([path]) => path).sort((first, second) =>
      Number(this.#distinct(second) > 1) - Number(this.#distinct(first) > 1) || isWeak(first) - isWeak(second)
    )[0];
  }

  /** The path that tells devices apart, beside one that is taken. */
  device(taken?: string): string | undefined {
    const leaves = [...this.#own, ...this.#outer].filter(([path, value]) =>
      path !== taken && this.#isName(path, value)
    );
    const named = leaves.filter(([path]) => DEVICE_KEY.test(path) || path === "host").map(([path]) => path);
    // Whatever it is called, a name that comes by turns with others is one.
    const byTurns = leaves.map(([path]) => path).filter((path) => this.#comesByTurns(path));
    return named.find((path) => this.#distinct(path) > 1) ?? byTurns[0] ??
      named.find((path) => path !== "host") ?? named[0];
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

  /** A number under "sensor" is a reading, and an "id" that is long or never comes again is the message's own. */
  #isName(path: string, value: unknown): boolean {
    const isText = typeof value === "string" && value !== "" && (this.#isTyped || Number.isNaN(toNumber(value)));
    if (/^(?:id|addr(?:ess)?|node|device|channel)$/i.test(path)) {
      if (!isText) return this.#comesByTurns(path, true);
      const isAlwaysNew = this.#items.length >= 8 && this.#distinct(path) === this.#items.length;
      return !(isAlwaysNew && this.#items.every(({ root, value }) => root === value)) &&
        !/^[\da-f-]{32,}$/i.test(value);
    }
    return isText || /.(?:id|eui)$|^(?:mac|serial)/i.test(path) && value !== null && value !== "";
  }

  #distinct(path: string): number {
    return new Set(this.#items.map(labelReader(path))).size;
  }

  /** A few values that keep taking turns. A state, in contrast, stays for a while. */
  #comesByTurns(path: string, anyType = false): boolean {
    const values = this.#items.map(labelReader(path));
    const turns = values.filter((value, at) => at > 0 && value !== values[at - 1]).length;
    const distinct = new Set(values).size;
    const isState = /stat|mode|source|event|quality|time|date|unit|level|result/i.test(path);
    return distinct > 1 && values.length >= 3 * distinct && turns >= 0.45 * values.length && !isState &&
      (anyType || !path.includes(".") && values.every((value) => typeof value === "string"));
  }
}
