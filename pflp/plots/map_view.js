// Runs in the browser whenever a map's view or size changes. Bokeh locks the aspect ratio only of ranges that follow
// the data, so that is done here. On a crowded map, the candidates and full-size marks also make way for the labels.
const MOST_CANDIDATES = 1200
const ASPECT_SLACK = 0.02
const SMALL_PLOT = { height: 300, leastScale: 0.7 } // marks shrink with a plot that is less high, in px
const STATE = Symbol.for("pflp.map-view") // on the plot, since Bokeh may load this module several times

export default ({ plot, extent, refit }) => {
  plot[STATE] ??= {}
  const state = plot[STATE]
  if (refit) state.fitted = null
  if (state.queued) return
  state.queued = true
  queueMicrotask(() => {
    try {
      if (plot.properties.inner_width.is_unset || !(plot.inner_width > 1 && plot.inner_height > 1)) return
      keepAspect(plot, extent.data, state)
      thinOut(plot)
    } finally {
      state.queued = false
    }
  })
}

function keepAspect({ x_range: x, y_range: y, inner_width: width, inner_height: height }, extent, state) {
  const shown = () => [x.start, y.start, x.end, y.end]
  const fromHoloViews = [x.reset_start, y.reset_start, x.reset_end, y.reset_end] // unless a page has given an extent
  const wanted = ["x0", "y0", "x1", "y1"].map((column, k) => extent[column][0] ?? fromHoloViews[k] ?? 0)
  const isResized = state.size !== `${width} ${height}`
  const isUntouched = state.shown === shown().join()
  const mustFit = state.fitted !== wanted.join() || (isResized && isUntouched)
  const [left, bottom, right, top] = mustFit ? wanted : shown()
  const across = (right - left) / width
  const up = (top - bottom) / height
  if (mustFit || Math.abs(across / up - 1) > ASPECT_SLACK) {
    const unit = Math.max(across, up) || 1
    x.setv({ start: (left + right - unit * width) / 2, end: (left + right + unit * width) / 2 })
    y.setv({ start: (bottom + top - unit * height) / 2, end: (bottom + top + unit * height) / 2 })
    if (mustFit) state.shown = shown().join()
  }
  state.fitted = wanted.join()
  state.size = `${width} ${height}`
}

function thinOut({ x_range: x, y_range: y, inner_height: height, renderers }) {
  const points = renderers.find(({ name }) => name === "points")?.data_source.data ?? { x: [] }
  let inView = 0
  for (let i = 0; i < points.x.length; i++) {
    if (points.x[i] >= x.start && points.x[i] <= x.end && points.y[i] >= y.start && points.y[i] <= y.end) inView++
  }
  const smallPlot = Math.max(SMALL_PLOT.leastScale, Math.min(1, height / SMALL_PLOT.height))
  for (const layer of renderers) {
    const [behaviour, fullSize] = layer.tags
    if (behaviour === "makes way") {
      const candidatesEach = (layer.data_source.get_length() ?? 0) / Math.max(1, points.x.length)
      layer.visible = inView * candidatesEach <= MOST_CANDIDATES
    } else if (behaviour === "shrinks") {
      layer.glyph.size = { value: fullSize * (layer.name === "seed" ? 1 : markScale(inView)) * smallPlot }
    }
  }
}

function markScale(inView) {
  if (inView > 4000) return 0.3
  if (inView > 400) return 0.5
  return inView > 20 ? 0.8 : 1.2
}
