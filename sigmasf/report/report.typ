// Sets content.json, which to_pdf.py writes. Its strings are shown, never evaluated.
#let report = json("content.json")
#let shade(name) = if name == "" { none } else { rgb(report.shades.at(name)) }
#let navy = rgb("1f3a56")

#set document(title: if report.title == "" { report.heading } else { report.title })
#set text(font: ("Libertinus Serif", "DejaVu Serif", "DejaVu Sans"), size: 11.5pt,
  lang: report.language, ligatures: false)
#set page(paper: "a4", margin: (left: 3cm, rest: 2cm))
#set heading(numbering: "1.1")
#show heading: set text(fill: navy)
#show heading: set block(above: 1.5em, below: 0.9em)
#set figure.caption(separator: ". ")
#show figure.caption: set text(size: 10.5pt, style: "italic")
#show figure.where(kind: table): set figure.caption(position: top)
#show figure: set block(spacing: 1.3em)
#show table: set text(size: 9pt)

#align(center)[
  #v(6cm)
  #text(22pt, weight: "bold", fill: navy, report.heading)
  #v(0.5cm)
  #text(16pt, report.title)
  #v(3cm)
  #grid(columns: 2, align: left, gutter: 1.5em,
    ..report.credits.map(((label, value)) => (label + ":", value)).flatten())
]
#set page(footer: context text(9pt, fill: luma(90))[#report.footer #h(1fr) #counter(page).display()])
#outline(title: report.words.contents, indent: auto)
#pagebreak()

#let tabled(item) = {
  show figure: set block(breakable: item.rows.len() > 7)
  show figure.caption: set block(sticky: true)
  let cell(value) = table.cell(fill: shade(value.tone), breakable: false,
    if value.tone == "bad" { strong(value.text) } else { value.text })
  figure(kind: table, supplement: report.words.table, caption: item.caption, {
    table(
      columns: item.widths.map(share => share * 1fr),
      align: item.numeric.map(numeric => horizon + if numeric { right } else { left }),
      stroke: 0.4pt + luma(150),
      inset: (x: 3.5pt, y: 4pt),
      table.header(..item.header.map(title => table.cell(fill: shade("head"), strong(title)))),
      ..item.rows.flatten().map(cell),
    )
    if item.note != "" { block(above: 0.6em, width: 100%, align(left, text(9pt, item.note))) }
  })
}

#for item in report.blocks {
  if item.kind == "table" {
    tabled(item)
  } else if item.kind == "picture" {
    figure(image(item.png, width: item.width * 1cm, alt: item.caption), kind: image,
      supplement: report.words.picture, caption: item.caption)
  } else if item.kind == "alert" {
    block(width: 100%, sticky: true, fill: shade("bad"), stroke: (left: 3pt + rgb("a01800")), inset: 7pt,
      strong(item.text))
  } else if item.kind == "bullet" {
    list.item(item.text)
  } else if item.kind == "paragraph" {
    block(sticky: true, par(item.text))
  } else {
    heading(level: if item.kind == "heading1" { 1 } else { 2 }, item.text)
  }
}
