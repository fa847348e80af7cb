// Every value that Jinja writes here arrives as a Typst literal, never as markup.
#let navy = rgb("#12395b")
#let grey = rgb("#525e6b")
#let pale = rgb("#edf3f8")
#set document(title: {{ document.title }})
#set text(font: "DejaVu Sans", size: 9pt, lang: {{ language }}, fill: rgb("#1c2530"), ligatures: false)
#set page(paper: "a4", margin: (x: 17mm, top: 16mm, bottom: 20mm), footer: context text(7pt, grey, {
  {{ document.title }}; h(1em); {{ document.banner }}; h(1fr); counter(page).display("1 / 1", both: true)
}))
#show heading: set text(navy)
#show heading: set block(above: 1.7em, below: 0.9em)

#let plain(body) = par(body)
#let lead(body) = block(sticky: true, above: 1.5em, text(10.5pt, navy, weight: "bold", body))
#let note(body) = par(text(8pt, grey, body))
#let warning(body) = block(
  width: 100%, inset: 6pt, spacing: 7pt, fill: rgb("#fdf3e1"), stroke: (left: 2.5pt + rgb("#e69f00")), text(8.5pt, body),
)
#let tones = (plain: plain, lead: lead, note: note, warning: warning)
#let caption(body) = block(sticky: true, above: 1.5em, below: 0.7em, text(8.5pt, weight: "bold", body))

#let figures(columns, ..items) = block(breakable: false, grid(
  columns: (1fr,) * columns, gutter: 6pt, inset: 9pt, fill: pale,
  ..items.pos().map(((label, value, remark)) => stack(
    spacing: 7pt, label, text(if columns == 2 { 17pt } else { 13pt }, navy, weight: "bold", value),
    text(7.5pt, grey, remark),
  )),
))

#let charts(..items) = grid(
  columns: (1fr, 1fr), gutter: 8pt,
  ..items.pos().map(((title, description, svg)) => block(breakable: false, {
    caption(title)
    image(bytes(svg), format: "svg", alt: description, width: 100%)
  })),
)

#let listing(texts, headers, cells) = {
  set text(7.5pt)
  let count = headers.len()
  // Columns with long texts share the width that the others leave.
  let longest(at) = calc.min(calc.max(..cells.chunks(count).map(row => row.at(at).len())), 80)
  let widest = range(texts).sorted(key: longest).at(-1, default: 0)
  block(breakable: cells.len() > 12 * count, table(
    columns: if texts == count { range(count).map(at => calc.max(longest(at), 20) * 1fr) } else {
      range(count).map(at => if at == widest or longest(at) > 40 { longest(at) * 1fr } else { auto })
    },
    align: (x, y) => if x < texts { left } else { right },
    inset: (x: 5pt, y: 3.8pt),
    stroke: (x, y) => (bottom: 0.4pt + rgb("#d5dbe1")),
    fill: (x, y) => if y == 0 { pale },
    table.header(..headers.map(strong)),
    ..cells,
  ))
}

// Shrinks what long names or many warnings would push over the page.
#let one-page(body) = layout(page => {
  let share = calc.min(page.height / measure(body, width: page.width).height, 1)
  scale(share * 100%, origin: top + left, reflow: true, block(width: page.width / share, body))
})

{% if logo %}
#place(top + right, image({{ logo.content }}, height: 12mm, width: 35mm, fit: "contain"))
{% endif %}
#one-page[
#stack(
  spacing: 9pt,
  text(10pt, {{ document.company }}),
  text(19pt, navy, weight: "bold", {{ document.title }}),
  text(grey, {{ document.subtitle }}),
)
{% if document.banner %}
#warning({{ document.banner }})
{% endif %}

{% for section in document.sections %}
{% if section.new_page %}
#pagebreak(weak: true)
{% endif %}
#heading(level: {{ section.level }}, {{ section.title }})
{% for block in section.blocks %}
{% if block.kind == "paragraph" %}
#tones.at({{ block.tone }})(strong({{ block.headline }}) + {{ block.rest }})
{% elif block.kind == "figures" %}
#figures({{ 2 if section is sameas document.sections[0] and block.figures | length is even else block.figures | length }},
{% for figure in block.figures %}
  ({{ figure.label }}, {{ figure.value }}, {{ figure.note }}),
{% endfor %}
)
{% elif block.kind == "charts" %}
#charts(
{% for chart in block.charts %}
  ({{ chart.title }}, {{ chart.description }}, {{ svg(chart).decode() }}),
{% endfor %}
)
{% elif block.kind == "table" %}
{% if block.title %}
#caption({{ block.title }})
{% endif %}
#listing({{ block.text_columns }}, ({% for header in block.headers %}{{ header }}, {% endfor %}), (
{% for row in block.rows %}
  {% for cell in row %}{{ cell }}, {% endfor %}

{% endfor %}
))
{% endif %}
{% endfor %}
{% if loop.first %}
]
{% endif %}
{% endfor %}
