// The two-page brief. All of its words arrive as JSON strings, which typst never reads as markup.
#let data = json(bytes(sys.inputs.data))
#let (ink, soft, rule, accent) = ("#1d2733", "#56606c", "#dfe2e6", "#15724a").map(rgb)

#set document(title: data.title, author: if data.author == "" { () } else { data.author })
#set text(font: "Source Sans Pro", size: 10pt, fill: ink, lang: "en")
#set par(leading: 0.55em, spacing: 0.8em)
#set page(
  paper: "a4",
  margin: (x: 16mm, top: 15mm, bottom: 17mm),
  footer: context text(8pt, soft, grid(
    columns: (1fr, auto),
    box(height: 1.2em, clip: true, inset: (top: 2pt), data.title),
    box(inset: (top: 2pt), counter(page).display("1 of 1", both: true)),
  )),
)
#show heading.where(level: 1): set text(20pt, weight: "semibold")
#show heading.where(level: 2): set text(11.5pt, accent, weight: "semibold")
#show heading: set block(above: 0pt, below: 0.65em)

#let remark(words) = if words != "" { par(text(8.5pt, soft, words)) }
#let picture(svg, ..options) = image(bytes(svg), format: "svg", ..options)

// However long the user's words are, the brief has two pages: what would overflow is set smaller.
#let fitted(body, width, height) = {
  let shown(factor) = block(width: width / factor, body)
  let factor = 1.0
  while factor > 0.3 and measure(shown(factor)).height * factor > height { factor -= 0.04 }
  scale(factor * 100%, origin: top + left, reflow: true, shown(factor))
}

#let figures(all) = grid(
  columns: all.map(_ => 1fr),
  inset: (left: 7pt, right: 2pt, y: 2.5pt),
  stroke: (left: 1.5pt + rule),
  ..all.map(one => align(bottom, text(8pt, soft, one.at(0)))),
  ..all.map(one => text(17pt, weight: "semibold", one.at(1))),
  ..all.map(one => text(8.5pt, soft, one.at(2))),
)

#let listed(content) = {
  set text(9pt)
  table(
    columns: content.headers.map(_ => 1fr),
    align: content.is_number.map(is-number => if is-number { right } else { left }),
    inset: (x: 0pt, y: 3.4pt),
    stroke: (_, row) => (bottom: 0.5pt + if row == 0 { soft } else { rule }),
    table.header(..content.headers.map(one => text(weight: "semibold", one))),
    ..content.rows.flatten(),
  )
}

#let opening = {
  heading(level: 1, data.title)
  remark(data.byline)
  line(length: 100%, stroke: 2pt + accent)
  v(2pt)
  par(text(14pt, data.lead.sentence))
  if data.note != "" {
    block(inset: (left: 8pt, y: 3pt), stroke: (left: 2pt + accent), data.note)
  }
  v(2pt)
  figures(data.lead.figures)
  remark(data.lead.notes)
  if data.lead.table != none { listed(data.lead.table) }
}

#block(height: 100%, layout(size => grid(
  rows: (auto, 1fr),
  row-gutter: 10pt,
  fitted(opening, size.width, 0.6 * size.height),
  grid(
    columns: if data.stacked { (1fr,) } else { data.maps.map(_ => 1fr) },
    rows: if data.stacked { data.maps.map(_ => 1fr) } else { (1fr,) },
    gutter: 6pt,
    align: center + top,
    ..data.maps.map(svg => layout(cell => {
      let is-too-tall = measure(picture(svg, width: cell.width)).height > cell.height
      if is-too-tall { picture(svg, height: cell.height) } else { picture(svg, width: cell.width) }
    })),
  ),
)))

#pagebreak()

#let finding(section, with-exhibit, is-last) = {
  let words = {
    heading(level: 2, section.heading)
    par(section.sentence)
    // The last section holds the settings, which are run together to save room.
    if is-last and section.table != none {
      remark(section.table.rows.map(row => row.join(": ")).join(" · ") + ".")
    }
    remark(section.notes)
  }
  block(
    width: 100%,
    spacing: 0pt,
    inset: (y: 8pt),
    stroke: (bottom: 0.5pt + rule),
    if with-exhibit and section.exhibit != none {
      grid(columns: (1fr, 82mm), gutter: 6mm, words, picture(section.exhibit, width: 100%))
    } else { words },
  )
}

// The earlier a finding comes, the more it matters, so the last ones lose their pictures first.
#let second-page(exhibits) = {
  for (at, section) in data.sections.enumerate() {
    finding(section, at < exhibits, at == data.sections.len() - 1)
  }
  block(above: 6pt, text(7pt, soft, data.credits))
}

#layout(size => {
  // A picture is worth slightly smaller type.
  let (width, height) = (size.width / 0.92, size.height / 0.92)
  let fits(count) = measure(block(width: width, second-page(count))).height <= height
  let exhibits = range(data.sections.len() + 1).rev().find(fits)
  fitted(second-page(if exhibits == none { 0 } else { exhibits }), size.width, size.height)
})
