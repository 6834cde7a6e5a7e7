// The plane's toolbar, and which of its shapes is chosen. That one shows its sizing handles.

const figure = document.querySelector(".plot[data-place=track]")
const tools = document.getElementById("arena-tools")
const handles = figure.querySelector(".handles")
const shapeOf = (name) => name.split(" ").slice(0, 2).join(" ")
let chosen = ""
let added = null // the count of shapes added, as last seen

function choose(name) {
  chosen = name
  for (const handle of handles.children) handle.toggleAttribute("data-chosen", shapeOf(handle.name) === shapeOf(name))
  const remove = tools.querySelector("[data-do='arena remove']")
  remove.dataset.name = name
  remove.ariaDisabled = !handles.querySelector("[data-chosen]")
}

export function showArena({plots: {track}}) {
  const editor = track.extra.editor
  document.body.classList.toggle("plane", Boolean(editor))
  if (!tools || !editor) return
  const enabled = {undo: editor.undo, redo: editor.redo, clear: track.handles.length > 0}
  for (const name in enabled) tools.querySelector(`[data-do='arena ${name}']`).ariaDisabled = !enabled[name]
  const [count, newest] = editor.added
  const fresh = added !== null && count > added
  added = count
  choose(fresh ? newest : chosen)
  if (fresh) [...handles.children].find(({name}) => name === newest)?.focus({preventScroll: true})
}

if (tools) {
  for (const type of ["pointerdown", "focusin"]) handles.addEventListener(type, ({target}) => choose(target.name))
  document.addEventListener("keydown", (event) => {
    const typing = event.composedPath().some((node) => node.matches?.("input[type=text], textarea"))
    if (!(event.ctrlKey || event.metaKey) || typing || !document.body.classList.contains("plane")) return
    const step = {z: event.shiftKey ? "redo" : "undo", y: "redo"}[event.key.toLowerCase()]
    if (!step) return
    event.preventDefault()
    tools.querySelector(`[data-do='arena ${step}']`).click()
  })
}
