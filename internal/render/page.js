
"use strict";
const getById = id => document.getElementById(id);
const selectAll = selector => [...document.querySelectorAll(selector)];
const clamp = (value, min, max) => Math.max(min, Math.min(value, max));
const chart = getById("chart");

// Layout. Lengths are in pixels, and x values are fractions of the time axis.
const minPlotWidth = 120, maxPlotWidth = 32000, rightMargin = 24, minNameAreaWidth = 220, maxLabelFraction = 0.45;
const fullLabelWidth = parseFloat(chart.style.getPropertyValue("--label-width"));
const columnsWidth = parseFloat(chart.style.getPropertyValue("--columns-width"));
const zoomDependentGroups = selectAll("[data-min]").map(element => ({element, min: Number(element.dataset.min), max: Number(element.dataset.max)}));
// visibleWidth is the width of the part of the axis that is in the viewport.
let zoomFactor = 1, plotWidth = 1000, visibleWidth = 1000, labelWidth = fullLabelWidth;

// updateLayout applies zoomFactor to the current viewport. If the names need the space, it hides the date columns.
function updateLayout() {
  const maxLabelWidth = Math.floor(chart.clientWidth * maxLabelFraction);
  const isCompact = fullLabelWidth > maxLabelWidth && maxLabelWidth - columnsWidth < minNameAreaWidth;
  labelWidth = Math.min(isCompact ? Math.max(fullLabelWidth - columnsWidth, minNameAreaWidth) : fullLabelWidth, maxLabelWidth);
  visibleWidth = Math.max(chart.clientWidth - labelWidth - rightMargin, minPlotWidth);
  zoomFactor = clamp(zoomFactor, 1, maxPlotWidth / visibleWidth);
  plotWidth = Math.floor(visibleWidth * zoomFactor);
  chart.classList.toggle("compact", isCompact);
  chart.style.setProperty("--label-width", labelWidth + "px");
  chart.style.setProperty("--plot-width", plotWidth + "px");
  for (const {element, min, max} of zoomDependentGroups) {
    const isHidden = plotWidth < min || plotWidth >= max;
    if (isHidden && !element.hasAttribute("display")) element.setAttribute("display", "none");
    if (!isHidden) element.removeAttribute("display");
  }
}

// getX returns the x value at an offset from the left edge of the visible part of the axis.
const getX = offset => (chart.scrollLeft + offset) / plotWidth;

function scrollToX(x, offset) {
  chart.scrollLeft = x * plotWidth - offset;
  updateAxisLabels();
}

// zoomBy multiplies zoomFactor, and then scrolls x to the given offset.
function zoomBy(factor, x = findFocusX(), offset) {
  zoomFactor *= factor;
  updateLayout();
  scrollToX(x, offset ?? visibleWidth / 2);
}

// findFocusX returns the x value of the filtered task nearest to the center of the viewport, or else of that center.
function findFocusX() {
  const centerX = getX(visibleWidth / 2);
  if (filteredTaskXs.length === 0) return centerX;
  return filteredTaskXs.reduce((nearest, x) => Math.abs(x - centerX) < Math.abs(nearest - centerX) ? x : nearest);
}

// Axis labels.
const firstDateLabel = document.querySelector(".first-date"), periodLabels = selectAll(".period");
const minDay = Number(chart.dataset.minCoordinate), maxDay = Number(chart.dataset.maxCoordinate);
const formatDate = daysSince1970 => new Date(daysSince1970 * 86400e3).toUTCString().slice(0, 16).replace(/, 0?/, " ");

// updateAxisLabels shows the first visible date, and moves the label of a partly visible period into the viewport.
function updateAxisLabels() {
  const padding = 4, scrollLeft = chart.scrollLeft;
  if (firstDateLabel) firstDateLabel.textContent = formatDate(Math.floor(minDay + getX(0) * (maxDay - minDay))) + " →";
  for (const label of periodLabels) {
    const [start, end] = [label.getAttribute("x"), label.dataset.end].map(percent => parseFloat(percent) / 100 * plotWidth);
    const isAtLeftEdge = start < scrollLeft && scrollLeft < end;
    const shift = isAtLeftEdge ? clamp(scrollLeft - start, 0, end - start - label.getComputedTextLength() - 2 * padding) : 0;
    if (Number(label.getAttribute("dx")) !== shift + padding) label.setAttribute("dx", shift + padding);
  }
}

// Filters. The table has one row per entry, whose data attributes are the input.
const rowsByEntry = new Map(selectAll("tbody tr").map(row => [row.dataset.entry, row]));
const bandsByEntry = new Map(selectAll(".band[data-entry]").map(band => [band.dataset.entry, band]));
const assigneeBands = selectAll(".band[data-resource]");
const taskRows = [...rowsByEntry.values()].filter(row => !row.classList.contains("parent"));
const normalizeText = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const listWithAncestors = row => row ? [row, ...listWithAncestors(rowsByEntry.get(row.dataset.parent))] : [];
// filteredTaskXs has the centers of the matching tasks. It is empty if all tasks match.
let filteredTaskXs = [], isFiltered = false;

function findMatchingRows() {
  const query = normalizeText(getById("search").value.trim());
  const resource = getById("resource").value, isCriticalOnly = getById("critical").checked;
  return taskRows.filter(row =>
    listWithAncestors(row).some(ancestor => normalizeText(ancestor.dataset.search).includes(query)) &&
    (resource === "" || row.dataset.resources.split(" ").includes(resource)) &&
    (!isCriticalOnly || row.classList.contains("critical")));
}

function applyFilters() {
  const matchingRows = findMatchingRows(), wasFiltered = isFiltered, resource = getById("resource").value;
  isFiltered = matchingRows.length < taskRows.length || resource !== "" && assigneeBands.length > 0;
  if (!isFiltered && !wasFiltered) return;
  for (const band of assigneeBands) band.hidden = resource !== "" && band.dataset.resource !== resource;
  const matchingEntries = new Set(matchingRows.flatMap(listWithAncestors).map(row => row.dataset.entry));
  for (const [entry, element] of [...rowsByEntry, ...bandsByEntry]) element.hidden = isFiltered && !matchingEntries.has(entry);
  for (const bar of selectAll(".machine .task")) bar.classList.toggle("faded", !matchingEntries.has(bar.dataset.entry));
  getById("count").textContent = isFiltered ? `${matchingRows.length} of ${taskRows.length} tasks` : "";
  filteredTaskXs = isFiltered ? matchingRows.map(row => Number(row.dataset.x)) : [];
  updateLinks();
  const focusX = findFocusX();
  if (focusX < getX(0) || focusX > getX(visibleWidth)) scrollToX(focusX, visibleWidth / 2);
}

// updateLinks moves the arrows to the current positions of their rows, and hides those of hidden rows.
function updateLinks() {
  const halfBarHeight = 7;
  const visibleBands = [...bandsByEntry].filter(([, band]) => !band.hidden);
  const centerYByEntry = new Map(visibleBands.map(([entry, band]) => [entry, band.offsetTop + band.offsetHeight / 2]));
  for (const link of selectAll(".link")) {
    const fromY = centerYByEntry.get(link.dataset.from), toY = centerYByEntry.get(link.dataset.to);
    link.setAttribute("display", fromY && toY ? "inline" : "none");
    if (!fromY || !toY) continue;
    const [horizontalLine, verticalLine, arrowhead] = link.children;
    const tipY = toY + (toY > fromY ? -halfBarHeight : halfBarHeight);
    horizontalLine.setAttribute("y1", fromY);
    horizontalLine.setAttribute("y2", fromY);
    verticalLine.setAttribute("y1", fromY);
    verticalLine.setAttribute("y2", tipY);
    arrowhead.setAttribute("y", tipY);
  }
}

getById("zoom-in").addEventListener("click", () => zoomBy(2));
getById("zoom-out").addEventListener("click", () => zoomBy(1 / 2));
getById("zoom-fit").addEventListener("click", () => zoomBy(0));
chart.addEventListener("wheel", event => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  const offset = clamp(event.clientX - chart.getBoundingClientRect().left - chart.clientLeft - labelWidth, 0, visibleWidth);
  zoomBy(event.deltaY < 0 ? 1.25 : 0.8, getX(offset), offset);
}, {passive: false});
chart.addEventListener("scroll", updateAxisLabels);
chart.addEventListener("mouseover", ({target}) => {
  if (target.matches(".name")) target.title = target.textContent; // the label may be truncated
});
getById("controls").addEventListener("input", applyFilters);
getById("controls").addEventListener("change", applyFilters);
getById("controls").addEventListener("submit", event => event.preventDefault());
// After a history navigation, browsers restore the controls without an input event, at the latest just after pageshow.
addEventListener("pageshow", () => setTimeout(applyFilters));
addEventListener("resize", () => zoomBy(1));
zoomBy(1);
