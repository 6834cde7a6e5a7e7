// The large readout, its summary for screen readers, and window.ratchetLab.

const WORDS_EVERY = 160 // ms; faster digits cannot be read
const WAYS = {left: ["←", "to the left"], right: ["→", "to the right"], none: ["·", "no clear direction"]}

export const published = {frames: 0, received: 0, time: 0, current: 0, parameters: Object.freeze({})}
Object.defineProperty(window, "ratchetLab", {
  value: Object.freeze({
    get frames() { return published.frames },
    get received() { return published.received },
    get time() { return published.time },
    get current() { return published.current },
    get parameters() { return published.parameters },
  }),
  enumerable: true,
})

function write(id, text) {
  const element = document.getElementById(id)
  if (element.textContent !== text) element.textContent = text
}

const signed = (value, digits) => (value < 0 ? "−" : "+") + Math.abs(value).toFixed(digits)
let writtenAt = -Infinity
let announced = {text: "", at: -Infinity}

export function showStatus(status) {
  const {time, reading, noisy, playing, parameters} = status
  Object.assign(published, {current: reading.current, parameters: Object.freeze(parameters)})
  const now = performance.now()
  if (playing && now - writtenAt < WORDS_EVERY) return
  writtenAt = now

  const span = reading.end - reading.start
  // Particles that only swing in their wells shift by a fraction of a tooth, however long one waits.
  const floor = noisy ? 0.001 : (0.5 * parameters.L) / Math.max(span, 1)
  const known = reading.error != null
  const clear = known && Math.abs(reading.current) > Math.max(reading.margin, floor)
  const way = !clear ? "none" : reading.current < 0 ? "left" : "right"
  const digits = Math.abs(reading.current) >= 100 ? 0 : Math.abs(reading.current) < 10 && noisy && reading.error < 0.01 ? 3 : 2
  const value = span ? signed(reading.current, digits) : "–"
  const error = !known ? "error unknown" : `± ${Math.max(reading.error, 10 ** -digits).toFixed(digits)}`
  const method = status.method === "euler" ? `, Euler step ${status.dt}` : ""
  document.getElementById("readout").dataset.way = way
  write("arrow", WAYS[way][0])
  write("direction", span && known ? WAYS[way][1] : "")
  write("current", value)
  write("error", !span ? "" : noisy || !known ? error : "no noise")
  write("clock", `t = ${time.toFixed(1)}${span ? `, mean since ${reading.start.toFixed(0)}` : ""}${method}`)
  write("regime", status.theory)

  const settings = Object.entries(parameters).slice(1).map(([name, setting]) => `${name} ${setting}`).join(", ")
  const state = `${playing ? "Running" : "Paused"}. The current is ${WAYS[way][1].replace("no", "in no")}.`
  write("summary", `${status.model}. ${state} It is ${value} ${error} at time ${time.toFixed(0)}. Settings: ${settings}.`)
  if (state !== announced.text && (!playing || now - announced.at > 5000)) {
    announced = {text: state, at: now}
    write("announcer", state)
  }
}
