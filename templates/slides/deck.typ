// A 16:9 deck in which nothing overflows: a slide is shrunk a little, or else continued.

#let sheet = (width: 256mm, height: 144mm)
#let margin = (x: 14mm, top: 23mm, bottom: 11mm)
#let room = (width: sheet.width - 2 * margin.x, height: sheet.height - margin.top - margin.bottom)
#let scales = (1.12, 1, 0.93, 0.86, 0.8, 0.74)

#let deck(title, body) = {
  set page(..sheet, margin: margin, footer: context if here().page() > 1 {
    set text(size: 9pt, fill: muted)
    grid(columns: (1fr, auto), title, counter(page).display("1 / 1", both: true))
  })
  set text(size: 18pt)
  set par(leading: 0.55em, spacing: 0.9em)
  show heading: set text(size: 23pt)
  show raw.where(block: true): set text(size: 0.86em)
  show: house-style
  picture-box.update((width: 200mm, height: 96mm))
  body
}

#let title-slide(body) = page(align(horizon, {
  show heading: set text(size: 34pt)
  body
  line(length: 100%, stroke: 1.5pt + accent)
}))

#let slide(title, pieces) = {
  pagebreak(weak: true)
  context {
    let laid-out(part, factor) = block(width: room.width / factor, part.join(parbreak()))
    let fits(part, factor) = measure(laid-out(part, factor)).height * factor <= room.height
    let pages = ((),)
    for piece in pieces {
      if pages.last() != () and not fits(pages.last() + (piece,), scales.last()) { pages.push(()) }
      pages.last().push(piece)
    }
    for part in pages {
      pagebreak(weak: true)
      place(top + left, dy: -14mm, shrink-to(room.width, title))
      let factor = (..scales, 0.66, 0.58).find(factor => fits(part, factor))
      if factor == none {
        // One long table or listing: it runs on over as many pages as it needs.
        text(size: 12pt, part.join())
      } else {
        let whole = block(height: room.height / factor, laid-out(part, factor))
        place(top + left, scale(factor * 100%, origin: top + left, whole))
      }
      box()
    }
  }
}
