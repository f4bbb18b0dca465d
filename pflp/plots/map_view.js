// Runs in the browser whenever a map's ranges, size or data change. Bokeh has no text sized in data units, and
// locks the aspect only of ranges that follow the data, so both are done here.
const READABLE = 4.5 // px
const LARGEST = 20
const MOST_NAMES = 1500
const MOST_CANDIDATES = 5000
const memory = new WeakMap()

export default ({ plot, layers, extent, refit }) => {
  if (!memory.has(plot)) memory.set(plot, {})
  const state = memory.get(plot)
  if (refit) state.fitted = null
  if (state.queued) return
  state.queued = true
  queueMicrotask(() => {
    try {
      if (plot.properties.inner_width.is_unset || !(plot.inner_width > 1 && plot.inner_height > 1)) return
      keepAspect(plot, extent.data, state)
      rescale(plot, layers, state)
    } finally {
      state.queued = false
    }
  })
}

function keepAspect({ x_range: x, y_range: y, inner_width: width, inner_height: height }, extent, state) {
  const shown = () => [x.start, y.start, x.end, y.end]
  const wanted = ["x0", "y0", "x1", "y1"].map((column) => extent[column][0] ?? 0)
  const resized = state.size !== `${width} ${height}`
  const untouched = state.shown === shown().join()
  let box = state.fitted !== wanted.join() || (resized && untouched) ? wanted : shown()
  const [across, up] = [(box[2] - box[0]) / width, (box[3] - box[1]) / height]
  if (box === wanted || Math.abs(across / up - 1) > 0.02) {
    const unit = Math.max(across, up) || 1
    const [cx, cy] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2]
    x.setv({ start: cx - (unit * width) / 2, end: cx + (unit * width) / 2 })
    y.setv({ start: cy - (unit * height) / 2, end: cy + (unit * height) / 2 })
    if (box === wanted) state.shown = shown().join()
  }
  state.fitted = wanted.join()
  state.size = `${width} ${height}`
}

function rescale({ x_range: x, y_range: y, inner_height }, layers, state) {
  const scale = inner_height / (y.end - y.start)
  const { left, right, top, bottom, name } = layers.labels.data_source.data
  const names = { x: [], y: [], text: [], size: [] }
  let inView = 0
  for (let i = 0; i < left.length; i++) {
    if (right[i] < x.start || left[i] > x.end || top[i] < y.start || bottom[i] > y.end) continue
    inView++
    const height = (top[i] - bottom[i]) * scale
    if (height * 0.77 < READABLE || names.x.length > MOST_NAMES) continue
    const text = name[i].replace(/^point (?=\d+$)/, "")
    const lines = text.split("\n")
    const fitting = (2.6 * (right[i] - left[i]) * scale) / Math.max(...lines.map((line) => line.length))
    names.x.push((left[i] + right[i]) / 2)
    names.y.push((top[i] + bottom[i]) / 2)
    names.text.push(text)
    names.size.push(`${Math.min((0.74 * height) / lines.length, fitting, LARGEST).toFixed(1)}px`)
  }
  if (names.x.length > MOST_NAMES) for (const column in names) names[column] = []
  if (names.x.length || layers.names.data_source.get_length()) layers.names.data_source.data = names

  // On a crowded map, candidates and full-size marks would hide the labels.
  const candidates = (layers.candidates.data_source.get_length() ?? 0) / Math.max(1, left.length)
  layers.candidates.visible = inView * candidates <= MOST_CANDIDATES
  const shrink = inView > 4000 ? 0.3 : inView > 400 ? 0.6 : 1
  state.sizes ??= { points: layers.points.glyph.size.value, in_o: layers.in_o.glyph.size.value }
  for (const role in state.sizes) layers[role].glyph.size = { value: state.sizes[role] * shrink }
}
