// Runs in the browser whenever a map's view or labels change. Bokeh has no text sized in data units, so this sizes
// each name to its box, and writes only those that are in view and large enough to read.
const READABLE = 4.5 // px
const MOST_NAMES = 1500
const TYPE_HEIGHT = 0.74 // of a line's height
const NARROW_LETTER = 1 / 2.6 // of the type's size. A name is shrunk only if letters so narrow would not fit.
const queued = new WeakSet()

export default ({ plot, boxes, names, largest }) => {
  if (queued.has(names)) return
  queued.add(names)
  queueMicrotask(() => {
    queued.delete(names)
    if (plot.properties.inner_height.is_unset) return
    const data = namesInView(plot, boxes.data, largest)
    if (data.text.length || names.get_length()) names.data = data
  })
}

const noNames = () => ({ x: [], y: [], text: [], size: [] })

function namesInView({ x_range: x, y_range: y, inner_height }, { left, right, top, bottom, name }, largest) {
  const scale = inner_height / (y.end - y.start)
  const names = noNames()
  for (let i = 0; i < left.length; i++) {
    const height = (top[i] - bottom[i]) * scale
    if (!(height * TYPE_HEIGHT >= READABLE)) continue
    if (right[i] < x.start || left[i] > x.end || top[i] < y.start || bottom[i] > y.end) continue
    if (names.text.length === MOST_NAMES) return noNames()
    const text = name[i].replace(/^point (?=\d+$)/, "")
    const lines = text.split("\n")
    const longest = Math.max(...lines.map((line) => line.length))
    const fitsAcross = ((right[i] - left[i]) * scale) / (NARROW_LETTER * longest)
    const size = Math.min((TYPE_HEIGHT * height) / lines.length, fitsAcross, largest)
    names.x.push((left[i] + right[i]) / 2)
    names.y.push((top[i] + bottom[i]) / 2)
    names.text.push(text)
    names.size.push(`${Math.round(2 * size) / 2}px`) // the browser keeps only so many sizes of type ready
  }
  return names
}
