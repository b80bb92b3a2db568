import UPLOT_STYLES from "uplot/dist/uPlot.min.css" with { type: "text" };
import UPLOT from "uplot/dist/uPlot.iife.min.js" with { type: "text" };
import CHART_STYLES from "./assets/charts.css" with { type: "text" };
import COMMANDS from "./assets/commands.js" with { type: "text" };
import CONTROL_STYLES from "./assets/controls.css" with { type: "text" };
import PAGE_STYLES from "./assets/page.css" with { type: "text" };
import PAGE from "./assets/page.js" with { type: "text" };
import PATCH from "./assets/patch.js" with { type: "text" };
import PLOT from "./assets/plot.js" with { type: "text" };
import REQUESTS from "./assets/requests.js" with { type: "text" };
import SIGNAL from "./assets/signal.js" with { type: "text" };
import TABLE_STYLES from "./assets/tables.css" with { type: "text" };
import TREND from "./assets/trend.js" with { type: "text" };
import TREND_MARKS from "./assets/trend_marks.js" with { type: "text" };

/** The files that a browser loads, by name. They are part of the program, so the page needs no internet. */
export const ASSETS: Readonly<Record<string, string>> = {
  "page.css": UPLOT_STYLES + PAGE_STYLES + CONTROL_STYLES + TABLE_STYLES + CHART_STYLES,
  "page.js": PAGE,
  "patch.js": PATCH,
  "requests.js": REQUESTS,
  "commands.js": COMMANDS,
  "plot.js": PLOT,
  "trend.js": TREND,
  "trend_marks.js": TREND_MARKS,
  "signal.js": SIGNAL,
  "uplot.js": `${UPLOT}\nexport default uPlot;`,
};
