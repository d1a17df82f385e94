#import "parts.typ": *
#show: house
#set document(title: data.name)
#let page-number = context align(center, text(7pt, fill: grey, counter(page).display()))
#set page("a4", margin: (x: 17mm, top: 15mm, bottom: 16mm), footer: page-number)
#set list(indent: 0.3em, spacing: 0.62em)
#show heading.where(level: 1): it => block(
  width: 100%, above: 1.5em, below: 0.8em, inset: (bottom: 0.4em), stroke: (bottom: 0.7pt + accent), sticky: true,
  text(13pt, weight: "regular", fill: accent, it.body),
)

#let subheading(body) = block(sticky: true, above: 1.1em, below: 0.7em, body)

// The report lists each caution once, at the top of its second page, and its maps point there.
#let cautions(sheet) = if sheet.see != "" { caution(context sheet.see.replace("{page}", str(locate(<second>).page()))) }

#let numbers(one) = {
  let first(row, at) = {
    let note = one.notes.at(at, default: "")
    let name = if note == "" { row.first() } else { row.first() + linebreak() + text(0.85em, fill: grey, note) }
    if at < one.swatches.len() { grid(columns: 2, column-gutter: 0.6em, align: horizon, swatch(one.swatches.at(at)), name) } else { name }
  }
  let (across, fitted) = (one.header.len(), one.at("fitted", default: false))
  let wide = one.header.slice(1).map(name => if name.len() > 12 and across > 4 and not fitted { 15mm } else { auto })
  if one.at("wrapped", default: false) {
    wide = one.header.slice(1).map(name => if name.len() > 22 { 15mm } else { auto })
  }
  if "title" in one { subheading(strong(one.title)) }
  set text(if across > 7 { 6.5pt } else { 7.5pt })
  block(breakable: one.rows.len() > 21, table(
    columns: (1fr, ..wide.map(width => if width == auto or across > 8 { width } else if across < 7 { 29mm } else { 23mm })),
    align: (column, row) => (if column == 0 { left } else { right }) + if fitted { horizon } else { bottom },
    inset: (x: 0.6em, y: if fitted { 0.32em } else { 0.42em }),
    stroke: (column, row) => (bottom: if row == 0 { 0.6pt + grey } else { 0.3pt + rule }),
    table.header(..one.header.map(name => text(fill: grey, name))),
    ..one.rows.enumerate().map(((at, row)) => (first(row, at), ..row.slice(1))).flatten(),
  ))
}
#let chart(own) = block(breakable: false, pad(left: 9mm, text(6.5pt, own.title)) + v(-0.6em) + drawn(own))
#let note(body) = block(text(7pt, fill: grey, body))
#let beside-map(map, body) = block(below: 6mm, grid(
  columns: (auto, 1fr), rows: map.height * 1mm, column-gutter: 4mm, drawn(map), fitted(body),
))

#let blocks(listed) = for (at, one) in listed.enumerate() {
  if one.kind == "heading" { heading(one.text) }
  if one.kind == "text" { block(sticky: at + 1 < listed.len() and listed.at(at + 1).kind == "table", par(one.text)) }
  if one.kind == "note" { note(one.text) }
  if one.kind == "table" { numbers(one) }
  if one.kind == "finding" {
    if one.title != "" { subheading(strong(one.title) + h(0.8em) + text(0.85em, fill: grey, one.note)) }
    list(..one.items)
  }
  if one.kind in ("list", "charts") and one.title != "" { subheading(strong(one.title)) }
  if one.kind == "list" { text(7.5pt, list(..one.items)) }
  if one.kind == "charts" { grid(columns: (1fr,) * 3, row-gutter: 3mm, align: bottom, ..one.charts.map(chart)) }
  if one.kind == "overview" {
    beside-map(one.map, { block(one.caption); text(0.85em, cautions(one)); if one.chart != none { chart(one.chart) } })
  }
  if one.kind == "zone_event" {
    block(breakable: false, sticky: true, {
      subheading(strong(one.title))
      grid(columns: (1fr, 1fr), ..one.charts.map(chart))
    })
    numbers(one.table)
    note(one.note)
  }
}

#text(10pt, fill: grey, data.words.subtitle)
#block(above: 0.9em, below: 1.2em, text(19pt, fill: accent, data.name))
#table(
  columns: (1fr,) * data.title_block.len(), stroke: 0.4pt + rule, inset: 0.6em,
  ..data.title_block.map(((name, value)) => text(6.5pt, fill: grey, name) + linebreak() + value),
)
#beside-map(data.cover.map, {
  block(text(1.2em, fill: accent, data.cover.title))
  block(text(0.85em, data.cover.caption))
  text(0.85em, cautions(data.cover))
  scale(data.cover.legend)
  entries(data.cover.legend.key)
})
#text(9pt, blocks(data.first_page))

#pagebreak()
#heading(data.words.reading) <second>
#data.note

#if data.cautions.len() > 0 {
  subheading(strong(data.words.cautions))
  caution(enum(..data.cautions))
}

#block(above: 1.5em, breakable: data.sheets.len() > 30, {
  heading(outlined: false, data.words.contents)
  text(8pt, outline(title: none, indent: 1.2em))
  note(data.other_sheets + " " + data.made + " " + data.cover.small_print)
})

#blocks(data.findings)

#blocks(data.zones)
#blocks(data.before_sheets)

#for (at, sheet) in data.sheets.enumerate() {
  map-sheet(sheet, footer: page-number, cautions: cautions, chapter: if at == 0 { data.words.sheets })
}

#blocks(data.after_sheets)
