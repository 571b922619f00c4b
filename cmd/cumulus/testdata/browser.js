// browser_test.go runs one of the inspect functions on each page, in an iframe, and reads the results as JSON.
"use strict";
const selectAll = (page, selector) => [...page.querySelectorAll(selector)];
const getBox = element => element.getBoundingClientRect();
const waitForEvent = (target, type) => new Promise(resolve => target.addEventListener(type, resolve, {once: true}));
const click = (page, id) => page.getElementById(id).click();

function setControl(page, id, property, value) {
  page.getElementById(id)[property] = value;
  page.getElementById(id).dispatchEvent(new Event("input", {bubbles: true}));
}

// scrollChart dispatches the event itself, to avoid waiting for a frame at each position.
function scrollChart(page, left) {
  page.getElementById("chart").scrollLeft = left;
  page.getElementById("chart").dispatchEvent(new Event("scroll"));
}

function getElementAtCenter(element) {
  const box = getBox(element);
  return element.ownerDocument.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
}

const listVisibleNames = page => selectAll(page, ".band[data-entry] .name").filter(name => name.checkVisibility()).map(name => name.textContent);
const getPlotLeft = page => getBox(page.querySelector(".plot")).left + page.getElementById("chart").scrollLeft;

function isClipped(text) {
  const inner = getBox(text), outer = getBox(text.closest(".band, .legend") ?? text.ownerSVGElement);
  if (inner.width === 0 || text.ownerSVGElement?.getAttribute("overflow")) return false;
  return text.scrollWidth > text.clientWidth && text.matches("span") ||
    inner.left < outer.left || inner.right > outer.right || inner.top < outer.top || inner.bottom > outer.bottom;
}

function inspectContent({contentDocument: page}) {
  const getTooltip = shape => getElementAtCenter(shape)?.closest(".task, circle")?.querySelector("title").textContent ?? "";
  return {
    text: page.documentElement.textContent,
    tooltips: selectAll(page, ".task > :is(rect, use):first-of-type, circle").map(getTooltip),
    clippedTexts: selectAll(page, "text, .labels span").filter(isClipped).map(text => text.textContent),
    imageCount: selectAll(page, "svg").length,
    limitCount: selectAll(page, "path.limit").length,
    rowCount: selectAll(page, "tbody tr").length,
    downloadCount: selectAll(page, "a[download]").length,
  };
}

// inspectControls returns the state of the chart after each action.
async function inspectControls(frame) {
  const states = {};
  let page = frame.contentDocument;
  const getNameAtY = y => selectAll(page, ".band[data-entry]")
    .find(band => !band.hidden && band.offsetTop <= y && y < band.offsetTop + band.offsetHeight).querySelector(".name").textContent;
  const describeLink = link => ["y1", "y2"].map(end => getNameAtY(Number(link.children[1].getAttribute(end)))).join(">");
  const getLastBar = () => selectAll(page, ".band[data-entry]:not([hidden]) .bar").at(-1);
  const actions = {
    initial() {},
    zoomIn: () => click(page, "zoom-in"),
    fit: () => click(page, "zoom-fit"),
    searchName: () => setControl(page, "search", "value", "FACADE"),
    searchID: () => setControl(page, "search", "value", "T30"),
    searchPrintedName: () => setControl(page, "search", "value", "Dig (T50)"),
    zoomToFilteredTask: () => [1, 2, 3, 4].forEach(() => click(page, "zoom-in")),
    filterCritical() {
      click(page, "zoom-fit");
      setControl(page, "search", "value", "");
      setControl(page, "critical", "checked", true);
    },
    zoomAtPointer() {
      const box = getBox(getLastBar());
      for (let i = 0; i < 12; i++) {
        page.getElementById("chart").dispatchEvent(new WheelEvent("wheel", {ctrlKey: true, deltaY: -1, clientX: box.x + box.width / 2}));
      }
    },
    filterResource() {
      setControl(page, "critical", "checked", false);
      setControl(page, "resource", "value", "1");
    },
    async navigateBack() {
      frame.contentWindow.location.assign("/blank");
      await waitForEvent(frame, "load");
      frame.contentWindow.history.back();
      await waitForEvent(frame, "load");
      await waitForEvent(frame.contentWindow, "pageshow");
      await new Promise(resolve => frame.contentWindow.setTimeout(resolve));
      page = frame.contentDocument;
    },
  };
  for (const [name, runAction] of Object.entries(actions)) {
    await runAction();
    states[name] = {
      plotWidth: Math.round(getBox(page.querySelector(".plot")).width),
      names: listVisibleNames(page),
      links: selectAll(page, ".link").filter(link => link.getAttribute("display") !== "none").map(describeLink),
      isLastBarVisible: getLastBar() !== undefined && getElementAtCenter(getLastBar())?.closest(".task") === getLastBar().parentNode,
    };
  }
  return states;
}

// inspectDates reads the axis at every zoom level, at evenly spaced scroll positions and at the start of each bar.
function inspectDates({contentDocument: page}) {
  const chart = page.getElementById("chart"), dateLabel = page.querySelector(".first-date"), samples = [];
  const isInViewport = (element, minLeft) => getBox(element).width > 0 && getBox(element).left >= minLeft && getBox(element).right <= getBox(chart).right;
  const addSample = barStart => samples.push({
    barStart,
    date: isInViewport(dateLabel, getBox(chart).left) && getElementAtCenter(dateLabel) === dateLabel ? dateLabel.textContent : "",
    periods: selectAll(page, ".period").filter(label => isInViewport(label, getPlotLeft(page))).map(label => label.textContent),
  });
  for (let previousWidth = 0; chart.scrollWidth > previousWidth; click(page, "zoom-in")) {
    previousWidth = chart.scrollWidth;
    const maxScroll = chart.scrollWidth - chart.clientWidth, positionCount = 24;
    for (let i = 0; i <= positionCount; i++) {
      scrollChart(page, maxScroll * i / positionCount);
      addSample("");
    }
    for (const bar of selectAll(page, ".band[data-entry] .bar")) {
      const left = Math.ceil(bar.x.baseVal.value + 0.5), dayCount = chart.dataset.maxCoordinate - chart.dataset.minCoordinate;
      const isDayWideEnough = getBox(page.querySelector(".plot")).width / dayCount > 16;
      if (left > maxScroll || !isDayWideEnough) continue;
      scrollChart(page, left);
      addSample(bar.parentNode.querySelector("title").textContent.match(/from (\w+ \d+ \w+ \d+)/)[1]);
    }
  }
  return samples;
}

// inspectWidths returns the visible widths of the first name and of the time axis.
function inspectWidths({contentDocument: page}) {
  const chart = page.getElementById("chart");
  return {
    nameWidth: getBox(page.querySelector(".band[data-entry] .name")).width,
    plotWidth: getBox(page.querySelector(".plot")).width,
    scrollsHorizontally: chart.scrollWidth > chart.clientWidth || page.documentElement.scrollWidth > page.documentElement.clientWidth,
  };
}

async function inspectPages(inspect, width, fileNames) {
  const results = {};
  try {
    for (const fileName of fileNames) {
      const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), {src: fileName, width, height: 8000}));
      await waitForEvent(frame, "load");
      await new Promise(resolve => setTimeout(resolve)); // a navigation during the load event would replace the history entry
      results[fileName] = await inspect(frame);
      frame.remove();
    }
  } finally {
    document.querySelector("output").textContent = JSON.stringify(results);
    await fetch("/finish");
  }
}

function inspectResourceFilter({contentDocument: page}) {
  return ["1", ""].map(value => {
    setControl(page, "resource", "value", value);
    return selectAll(page, ".band:not([hidden]) .name").map(name => name.textContent);
  });
}
