// The websocket to the server, and coming back after it drops. The format is in wire.py.

const PING_EVERY = 5000
const SILENT_PINGS = 4

export const root = new URL(document.documentElement.dataset.root || "./", location.href)

function decode(buffer) {
  const end = 4 + new DataView(buffer).getUint32(0, true)
  const revive = (value) => {
    if (value === null || typeof value !== "object") return value
    if (value.$) {
      const [type, offset, shape] = value.$
      const Kind = type === "u1" ? Uint8Array : Float32Array
      return Object.assign(new Kind(buffer, end + offset, shape.reduce((a, b) => a * b, 1)), {shape})
    }
    for (const key in value) value[key] = revive(value[key])
    return value
  }
  return revive(JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, end - 4))))
}

export class Channel {
  #socket
  #unsent = []
  #silence = 0
  #lost = false
  #onLost

  constructor(guest, onMessage, onLost) {
    const url = new URL("lab/stream", root)
    url.protocol = url.protocol.replace("http", "ws")
    url.search = new URLSearchParams({guest, hidden: Number(document.hidden)})
    this.#onLost = onLost
    this.#socket = Object.assign(new WebSocket(url), {
      binaryType: "arraybuffer",
      onopen: () => this.#unsent.splice(0).forEach((text) => this.say(text)),
      onclose: () => this.recover(),
      onmessage: (event) => {
        this.#silence = 0
        onMessage(decode(event.data))
      },
    })
    document.addEventListener("visibilitychange", () => this.say(document.hidden ? "hidden" : "visible"))
    addEventListener("pagehide", () => (this.#lost = true))
    addEventListener("pageshow", (event) => event.persisted && location.reload())
    setInterval(() => {
      if (document.hidden) return
      if (++this.#silence > SILENT_PINGS) this.recover()
      else if (this.#silence > 1) this.say("ping")
    }, PING_EVERY)
  }

  say(text) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(text)
    else if (this.#socket.readyState === WebSocket.CONNECTING) this.#unsent.push(text)
  }

  command(name, values = {}) {
    this.say(JSON.stringify({...values, do: name}))
  }

  // The address holds the setup, so reloading once the server answers restores it.
  async recover() {
    if (this.#lost) return
    this.#lost = true
    this.#onLost()
    for (;;) {
      await new Promise((resume) => setTimeout(resume, 700 + 1500 * Math.random()))
      if (document.hidden) continue
      const options = {signal: AbortSignal.timeout(4000)}
      const answer = await fetch(new URL("lab/health", root), options).catch(() => null)
      if (answer?.ok) return location.reload()
    }
  }
}
