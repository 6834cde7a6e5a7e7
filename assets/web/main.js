// Joins the channel to the page.

import {wireActions} from "./actions.js"
import {secret, setSetup} from "./address.js"
import {Channel} from "./channel.js"
import {fill, notify, showWaiting} from "./fragments.js"
import {Plot} from "./plot.js"
import {showStatus} from "./readout.js"
import {download} from "./saving.js"
import {makeTurnable} from "./solid.js"
import {firstTurn} from "./turns.js"

const LIVE = ["track", "phase", "histogram", "current"]
const TAP_COMMANDS = {phase: "launch", basins: "launch", sweep: "pick"}
const settings = JSON.parse(document.getElementById("settings").textContent)

const plots = new Map()
for (const element of document.querySelectorAll(".plot")) {
  const {place} = element.dataset
  plots.set(place, new Plot(element, (x, y) => place in TAP_COMMANDS && channel.command(TAP_COMMANDS[place], {x, y})))
}
for (const place of LIVE) plots.get(place).prepare(place)
if (plots.has("separatrix")) makeTurnable(plots.get("separatrix"))

// A frame is acknowledged once it is painted, or once a newer one has taken its place.
let waiting = null
let painting = false
async function paintFrames() {
  painting = true
  while (waiting) {
    await firstTurn()
    const frame = waiting
    waiting = null
    await Promise.all(LIVE.map((place) => plots.get(place).draw(frame.plots[place])))
    showStatus(frame.status)
    showSwitches(frame)
    channel.say("painted")
  }
  painting = false
}

let switches = ""
function showSwitches({status, plots: {current: {extra}}}) {
  if (settings.following || switches === (switches = JSON.stringify([extra, status.pins]))) return
  document.getElementById("unpin").hidden = !status.pins
  for (const button of document.querySelectorAll("[data-do=series]")) {
    button.ariaPressed = button.dataset.name === extra.series
    button.hidden = !extra.offered.includes(button.dataset.name)
  }
}

const handlers = {
  frame(frame) {
    if (waiting) channel.say("painted")
    waiting = frame
    if (!painting) paintFrames()
  },
  plot: ({place, plot}) => plots.get(place).draw(plot),
  html({place, html}) {
    fill(place, html)
    const field = document.getElementById("secret-link")
    if (field) field.value = `${location.origin}${location.pathname}#present=${secret.get()}`
  },
  notice: ({lines, problem}) => notify(lines, problem),
  waiting: ({text}) => showWaiting(text),
  link: ({query}) => setSetup(query),
  download: ({name, text}) => download(name, new Blob([text])),
}

const channel = new Channel(
  settings.guest,
  (message) => handlers[message.kind]?.(message),
  () => showWaiting("The connection is lost. This page comes back with its settings when the server does."),
)
wireActions(channel, plots, settings)

// The widgets have a connection of their own. It starts later, and can drop alone.
const lookForWidgets = setInterval(() => {
  const session = window.Bokeh?.documents.find((document) => document.get_model_by_name("transport"))
  if (session?.is_idle) {
    session.on_event("connection_lost", () => channel.recover())
    channel.say("widgets")
    document.body.classList.add("steerable")
  }
  if (session?.is_idle || settings.following) clearInterval(lookForWidgets)
}, 50)
