// Files out of the page, and into it.

import {pageStyle} from "./style.js"

export function download(name, blob) {
  const link = Object.assign(document.createElement("a"), {href: URL.createObjectURL(blob), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 10000)
}

// The plot on the page's background, under its title and legend.
export function savePicture(plot) {
  if (!plot.view) return
  const {ink, soft, card, font, size} = pageStyle()
  const drawn = plot.view.export("png").canvas
  const scale = drawn.width / plot.canvas.clientWidth
  const top = 3.2 * size
  const canvas = Object.assign(document.createElement("canvas"), {width: drawn.width, height: drawn.height + top * scale})
  const pen = canvas.getContext("2d")
  pen.fillStyle = card
  pen.fillRect(0, 0, canvas.width, canvas.height)
  pen.drawImage(drawn, 0, top * scale)
  pen.scale(scale, scale)
  Object.assign(pen, {fillStyle: ink, font: `bold ${size}px ${font}`})
  pen.fillText(plot.content.title, 12, 1.4 * size)
  pen.font = `${0.8 * size}px ${font}`
  let x = 12
  const write = (text, colour) => {
    pen.fillStyle = colour
    pen.fillText(text, x, 2.7 * size)
    x += pen.measureText(text).width
  }
  for (const [label, colours, shape, [low, high]] of plot.content.legend) {
    const sign = {line: "—", dashed: "- -", dotted: "···", dot: "●", ring: "○", scale: "▮"}[shape]
    if (shape === "scale") write(`${label}: ${low} `, soft)
    for (const colour of colours) write(sign, colour)
    write(` ${shape === "scale" ? high : label}    `, soft)
  }
  canvas.toBlob((blob) => download(`ratchet-lab-${plot.element.dataset.place}.png`, blob))
}

export function asBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(file.size ? reader.result.slice(reader.result.lastIndexOf(",") + 1) : "")
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(file)
  })
}
