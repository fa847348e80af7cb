{# Each value is written as a Typst string literal. -#}
#set document(title: {{ title }})
#set page(paper: "a4", margin: 2cm, numbering: "1 / 1")
#set text(font: "DejaVu Sans", size: 9pt, fill: rgb("1c2733"))
#show heading: set text(fill: rgb("0b3c5d"))
#show heading: set block(above: 1.6em, below: 1em)
#show table.cell.where(y: 0): set text(weight: "bold")
#set table(stroke: (x, y) => (bottom: 0.4pt + rgb("d5dde4")), inset: 4.5pt)

#text(20pt, weight: "bold", fill: rgb("0b3c5d"), {{ title }})

#text({{ subtitle }})
{% for chapter in chapters %}
{% if chapter.new_page %}#pagebreak(weak: true){% endif %}
#heading({{ chapter.title }})
{% for block in chapter.blocks %}
{% if block.kind == "paragraph" %}#par({{ block.text }})
{% elif block.kind == "chart" %}#image(bytes({{ block.svg }}), format: "svg", width: 100%, alt: {{ block.description }})
{% elif block.kind == "headlines" %}#grid(
  columns: ({% for _ in block.figures %}1fr,{% endfor %}), gutter: 8pt, fill: rgb("eaf3f9"), inset: 9pt,
  {% for value, label, range in block.figures %}[#text(16pt, weight: "bold", {{ value }}) \ #text({{ label }}) \ #text(7.5pt, {{ range }})],{% endfor %}
)
{% else %}
{% if block.title %}#block(sticky: true, above: 1.6em, emph({{ block.title }})){% endif %}
#table(
  columns: (1fr, {% for _ in block.header[1:] %}auto,{% endfor %}),
  align: ({% for _ in block.header %}{% if loop.index <= block.text_columns %}left{% else %}right{% endif %},{% endfor %}),
  table.header({% for cell in block.header %}{{ cell }},{% endfor %}),
  {% for row in block.rows %}{% for cell in row %}{{ cell }},{% endfor %}
  {% endfor %}
)
{% endif %}
{% endfor %}
{% endfor %}
