// What the report and its sheets are made of. Every text comes from content.json as a string, never as markup.
#let data = json("content.json")
#let (ink, grey, accent, rule) = ("#1d2733", "#5b6673", "#1f4e79", "#c5ccd4").map(rgb)

#let house(body) = {
  let fonts = ((name: "DejaVu Sans", covers: "latin-in-cjk"), "IPAexGothic", "DejaVu Sans")
  set text(font: if data.language == "ja" { fonts } else { fonts.rev() }, size: 8.5pt, fill: ink, lang: data.language)
  set par(leading: 0.62em, spacing: 0.9em)
  show "m/s": box
  body
}

#let drawn(figure) = box(width: figure.width * 1mm, height: figure.height * 1mm, {
  place(box(width: 100%, height: 100%, clip: true, for one in figure.images {
    let size = (width: one.width * 1mm, height: one.height * 1mm)
    place(dx: one.x * 1mm, dy: one.y * 1mm, image(one.file, ..size, fit: "stretch", scaling: "pixelated"))
  }))
  if figure.at("framed", default: false) { place(rect(width: 100%, height: 100%, stroke: 0.5pt + ink)) }
  for one in figure.labels {
    let body = text(one.size * 1pt, fill: rgb(one.colour), one.text)
    if one.plate { body = box(fill: white.transparentize(18%), outset: (x: 0.4mm, y: 0.5mm), radius: 0.4mm, body) }
    let half = calc.min(40, figure.width / 2)
    let room = box(width: half * 2mm, height: 6mm, align((right, center, left).at(one.side + 1) + horizon, body))
    place(dx: (one.x - half + half * one.side) * 1mm, dy: (one.y - 3) * 1mm, rotate(one.turn * 1deg, room))
  }
})

#let swatch(colour) = box(width: 2.1em, height: 1.1em, baseline: 0.2em, fill: rgb(colour), stroke: 0.3pt + grey)

// The largest type at which the body fits.
#let fitted(body) = layout(room => {
  let sized(size) = block(width: room.width, text(size * 1pt, body))
  let size = (8, 7.5, 7, 6.5, 6, 5.5, 5, 4.5).find(size => measure(sized(size)).height <= room.height)
  block(height: room.height, clip: size == none, sized(if size == none { 4 } else { size }))
})

#let entries(listed, across: 1) = {
  let column(own) = grid(columns: (auto, 1fr), column-gutter: 0.6em, row-gutter: 0.35em, align: horizon,
    ..own.map(one => (if "file" in one { image(one.file, width: 2.1em) } else { swatch(one.colour) }, one.text)).flatten())
  if listed.len() > 0 {
    grid(columns: (1fr,) * across, column-gutter: 0.8em, ..listed.chunks(calc.ceil(listed.len() / across)).map(column))
  }
}

#let scale(legend, across: 1) = {
  block(below: 0.7em, strong(legend.title))
  if legend.ramp != none {
    pad(x: 0.9em, block(width: 100%, height: 2.7em, {
      rect(width: 100%, height: 1.3em, stroke: 0.3pt + grey, fill: gradient.linear(..legend.ramp.colours.map(rgb), space: rgb))
      for (at, name) in legend.ramp.ticks {
        place(top, dx: at * 100%, dy: 1.3em, line(angle: 90deg, length: 0.3em, stroke: 0.3pt + grey))
        place(top, dx: at * 100% - 2em, dy: 1.8em, box(width: 4em, align(center, text(0.85em, name))))
      }
    }))
  }
  entries(legend.entries, across: across)
  block(text(0.85em, fill: grey, legend.note + if legend.finer != "" { linebreak() + legend.finer }))
}

#let caution(body) = block(width: 100%, inset: 0.5em, spacing: 0.5em, fill: rgb("#fff4d6"), stroke: (left: 1.5pt + rgb("#c77700")), body)
#let in-full(sheet) = for one in sheet.cautions { caution(one) }

#let map-sheet(sheet, footer: none, chapter: none, cautions: in-full) = {
  let (width, height) = data.sheet_page.map(length => length * 1mm)
  let legend = sheet.legend
  let title = {
    if chapter != none { show heading: none; heading(chapter) }
    block(below: 0.8em, text(fill: grey, data.name))
    show heading: it => block(above: 0pt, below: 0.8em, text(1.55 * 1em, weight: "regular", fill: accent, it.body))
    show heading: set text(size: 1em / 1.2)
    heading(level: 2, sheet.title)
  }
  let small-print = fitted(text(0.72em, fill: grey, sheet.small_print + " " + data.title_block.map(pair => pair.join(": ")).join(" · ")))
  let many = legend.entries.len()
  page(width: width, height: height, margin: (x: 12mm, top: 10mm, bottom: 7mm), footer: footer, footer-descent: 1mm, if width > height {
    let side = { title; block(sheet.caption); cautions(sheet); v(0.8em); scale(legend); entries(legend.key) }
    grid(columns: (auto, 1fr), rows: (sheet.map.height * 1mm, 1fr), column-gutter: 4mm, row-gutter: 5mm,
      drawn(sheet.map), fitted(side), grid.cell(colspan: 2, small-print))
  } else {
    let notes = { cautions(sheet); block(entries(legend.key, across: if legend.key.len() > 5 { 2 } else { 1 })) }
    let band = grid(columns: (if many > 12 { 2fr } else { 1fr }, 1fr), column-gutter: 6mm,
      scale(legend, across: if many > 16 { 3 } else if many > 6 { 2 } else { 1 }), notes)
    grid(columns: 100%, rows: (20mm, auto, 1fr, 8mm), row-gutter: (1mm, 6mm, 1mm),
      fitted({ title; sheet.caption }), drawn(sheet.map), fitted(band), small-print)
  })
}
