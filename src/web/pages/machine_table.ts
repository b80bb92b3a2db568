import { type Markup, markup } from "../../common/markup.ts";
import {
  address,
  conditionBadge,
  doubtsOf,
  machineLink,
  pager,
  presentLevel,
  runningToday,
  type Shown,
} from "./parts.ts";

/** More rows each second would cost a small gateway, and a phone, more than they tell. */
const ROWS_A_PAGE = 100;
const [SPARK_WIDTH, SPARK_HEIGHT] = [120, 24];

/** One page of the machines, those that need attention first. */
export function machineTable(channels: Shown[], find: string, wantedPage: number): Markup {
  const urgency = ({ channel, condition: { incidents } }: Shown): number =>
    Math.max(Number(channel.state === "silent"), ...incidents.map(({ status }) => status === "open" ? 2 : 1));
  // Padding the numbers puts fan-2 before fan-10.
  const keyOf = (name: string): string => name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(9, "0"));
  const sorted = channels.map((row) => ({ row, urgency: urgency(row), key: keyOf(row.channel.name) }))
    .sort((first, second) => second.urgency - first.urgency || (first.key < second.key ? -1 : 1));
  const pages = Math.ceil(sorted.length / ROWS_A_PAGE);
  const shown = Math.max(1, Math.min(Math.floor(wantedPage) || 1, pages));
  const link = (page: number): string | false => page >= 1 && page <= pages && address("./", { find, page });
  const rows = sorted.slice((shown - 1) * ROWS_A_PAGE, shown * ROWS_A_PAGE).map(({ row }) => machineRow(row));
  const position = `Page ${shown} of ${pages}, those that need attention first`;
  return markup`<table class="machines"><thead><tr><th>Machine<th>Condition<th>Mode<th>Now<th>Trend, up to a day<th>Ran today</thead>
    <tbody>${rows}</tbody></table>
    ${pages > 1 && pager(link(shown - 1), position, link(shown + 1))}`;
}

function machineRow(row: Shown): Markup {
  const { channel: { name, record }, condition } = row;
  const [doubt] = doubtsOf(condition);
  return markup`<tr data-key="${name}"><th scope="row">${machineLink(name)}${doubt && markup`<small>${doubt}</small>`}
    <td>${conditionBadge(row)}<td>${condition.mode ?? markup`<small>no mode</small>`}<td>${presentLevel(row)}
    <td>${sparkline(record!.smallTrend.points)}<td data-label="Ran today">${runningToday(row)}</tr>`;
}

/** Its scale reaches zero, so that a steady machine draws a flat line. */
function sparkline(points: readonly { time: number; value: number }[]): Markup | false {
  if (points.length < 2) return false;
  const values = points.map(({ value }) => value);
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const [first, last] = [points[0].time, points.at(-1)!.time];
  const line = points.map(({ time, value }) => {
    const y = 2 + (SPARK_HEIGHT - 4) * (high > low ? (high - value) / (high - low) : 1);
    return `${Math.round(SPARK_WIDTH * (time - first) / (last - first))},${y.toFixed(1)}`;
  }).join(" ");
  return markup`<svg class="spark" viewBox="0 0 ${SPARK_WIDTH} ${SPARK_HEIGHT}" aria-hidden="true">
    <polygon points="0,${SPARK_HEIGHT} ${line} ${SPARK_WIDTH},${SPARK_HEIGHT}"/><polyline points="${line}"/></svg>`;
}
