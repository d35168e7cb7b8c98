// The page of lecture notes and of the book.

#let notes(body) = {
  set page(paper: "a4", margin: (x: 22.5mm, top: 25mm, bottom: 24mm),
    header: context {
      let titles = heading.where(level: 1)
      let earlier = query(titles.before(here()))
      if earlier != () and query(titles).all(title => title.location().page() != here().page()) {
        small(earlier.last().body)
      }
    },
    footer: context align(center, small(counter(page).display("1 / 1", both: true))))
  set text(size: 11pt)
  set par(justify: true, leading: 0.62em, spacing: 1em)
  show heading.where(level: 1): it => block(width: 100%, below: 1em, inset: (bottom: 0.5em),
    stroke: (bottom: 0.8pt + accent), text(size: 21pt, it.body))
  show heading.where(level: 2): set text(size: 14pt)
  show heading.where(level: 2): set block(above: 1.5em, below: 0.8em)
  show heading.where(level: 3): set block(above: 1.3em, below: 0.7em)
  show: house-style
  body
}
