-- Reads {target, fragments, boundary} as JSON and writes the HTML fragments as HTML or Typst,
-- each followed by the boundary.
-- The Typst it writes calls the functions of templates/common/elements.typ.
-- Given {to, formulas} instead, it converts each formula between TeX and MathML.

local request = pandoc.json.decode(io.read("a"), false)

local function raw(text) return pandoc.RawInline("typst", text) end
local function raw_block(text) return pandoc.RawBlock("typst", text) end

local function quoted(text)
  local escapes = { ["\\"] = "\\\\", ['"'] = '\\"', ["\n"] = "\\n", ["\t"] = "\\t" }
  return '"' .. text:gsub('[%c\\"]', function(c) return escapes[c] or "" end) .. '"'
end

-- Pandoc lets through what Typst reads as a list, a heading, a dash or an ellipsis.
local function literal(word)
  for _, pattern in ipairs({ "^[-+=/]", "^%d+%.$", "%-[-?%d]", "%.%.%." }) do
    if word.text:find(pattern) then return raw("#" .. quoted(word.text) .. ";") end
  end
end

local function write(blocks, format)
  local document = pandoc.Pandoc(blocks)
  if format == "typst" then document, format = document:walk({ Str = literal }), "typst-smart" end
  local text = pandoc.write(document, format, { html_math_method = "mathml", wrap_text = "none" })
  return (text:gsub("%s+$", ""))
end

local function content(blocks)
  -- Most cells of a table are one word or number, which is not worth starting the writer for.
  local only = #blocks == 1 and blocks[1].t == "Plain" and #blocks[1].content == 1 and blocks[1].content[1]
  if only and only.t == "Str" then return "[#" .. quoted(only.text) .. "]" end
  return "[" .. write(blocks, "typst") .. "]"
end

-- Mathematics

local function converted(formula)
  if request.to == "mathml" then return write({ pandoc.Plain(pandoc.Math("InlineMath", formula)) }, "html") end
  local tex = ""
  pandoc.read(formula, "html"):walk({ Math = function(math) tex = math.text end })
  return tex
end

-- A formula comes written in the target language already.
local function formula(span)
  if span.classes:includes("tex") and span.attributes.written then
    local text = span.attributes.written
    if span.identifier == "" then return pandoc.RawInline(request.target, text) end
    if request.target == "typst" then
      return raw(("#displayed-at(%s)[%s];"):format(quoted(span.identifier), text))
    end
    return pandoc.Span(pandoc.RawInline("html", text), { id = span.identifier, class = "numbered" })
  end
end

-- Elements that the Typst templates lay out themselves

local function picture(image)
  local alt = pandoc.utils.stringify(image.caption)
  return raw(("#picture(%s, %s, %s);"):format(quoted(image.src), image.attributes.width, quoted(alt)))
end

local function rows_of(tbl)
  local rows = pandoc.List(tbl.head.rows):clone()
  for _, body in ipairs(tbl.bodies) do
    rows:extend(body.head)
    rows:extend(body.body)
  end
  rows:extend(tbl.foot.rows)
  return rows
end

-- What cannot be broken across lines in a cell: its longest word and its formulas.
local function unbreakable(cell)
  local word, parts = "", pandoc.List()
  local function consider(element)
    for part in element.text:gmatch("[^ \n]+") do
      if utf8.len(part) > utf8.len(word) then word = part end
    end
  end
  cell.contents:walk({
    Str = consider,
    Code = consider,
    RawInline = function(inline) parts:insert("[" .. inline.text .. "]") end,
  })
  parts:insert(quoted(word:sub(1, (utf8.offset(word, 25) or 0) - 1)))
  return "(" .. table.concat(parts, ",") .. ",)"
end

local function grid(tbl)
  local sides = { AlignRight = "right", AlignCenter = "center" }
  local lines = pandoc.List()
  for _, row in ipairs(rows_of(tbl)) do
    local cells = pandoc.List()
    for _, cell in ipairs(row.cells) do
      local side = sides[cell.alignment] or "left"
      cells:insert(("(body: %s, side: %s, solid: %s),"):format(content(cell.contents), side, unbreakable(cell)))
    end
    if #cells > 0 then lines:insert("(" .. table.concat(cells) .. "),") end
  end
  if #lines == 0 then return {} end
  local caption = #tbl.caption.long > 0 and content(tbl.caption.long) or "none"
  return raw_block(("#data-table(%s, %d, (%s))"):format(caption, #tbl.head.rows, table.concat(lines, "\n")))
end

local function wrapped(name, inlines)
  return { raw("#" .. name .. "["), pandoc.Span(inlines), raw("];") }
end

-- A page break must not part an equation from its lead-in, nor a table from its notes.
local function keep_together(blocks)
  local function calls(element, name)
    return element and element.format == "typst" and element.text:find("#" .. name, 1, true) == 1
  end
  local function is_equation(inline) return calls(inline, "displayed") end
  local kept = pandoc.List()
  for _, block in ipairs(blocks) do
    if block.t == "Para" and block.content:find_if(is_equation) then
      local words = pandoc.List()
      local function flush()
        if words:find_if(function(word) return word.t ~= "Space" and word.t ~= "SoftBreak" end) then
          kept:insert(pandoc.Para(words))
        end
        words = pandoc.List()
      end
      for _, inline in ipairs(block.content) do
        if is_equation(inline) then
          flush()
          if #kept > 0 and kept[#kept].t == "Para" then
            kept:insert(raw_block("#lead-in" .. content({ kept:remove() })))
          end
          kept:insert(raw_block(inline.text))
        else
          words:insert(inline)
        end
      end
      flush()
    elseif calls(block, "table-notes") and calls(kept[#kept], "data-table") then
      kept:insert(raw_block(kept:remove().text .. "[" .. block.text .. "]"))
    else
      kept:insert(block)
    end
  end
  return kept
end

local for_typst = {
  Blocks = keep_together,
  Image = picture,
  Table = grid,
  Figure = function(figure)
    local caption = pandoc.utils.stringify(figure.caption.long) ~= "" and content(figure.caption.long)
    return raw_block(("#illustration(%s, %s)"):format(content(figure.content), caption or "none"))
  end,
  CodeBlock = function(block)
    local kind = block.classes[1] or "text"
    return raw_block(("#listing(%s, %s)"):format(quoted(kind), quoted(block.text)))
  end,
  Code = function(code) return raw("#raw(" .. quoted(code.text) .. ");") end,
  Span = function(span)
    if span.classes:includes("mention") and span.attributes.key then
      local about = span.attributes
      return raw(("#mention(%s, %s, %s);"):format(quoted(about.key), quoted(about.term), about.main == "true"))
    end
    if span.classes:includes("small") then return wrapped("small", span.content) end
    if span.identifier ~= "" then return { raw("#anchor(" .. quoted(span.identifier) .. ");"), pandoc.Span(span.content) } end
  end,
  Div = function(div)
    if div.classes:includes("table-notes") and #div.content > 0 then
      return raw_block("#table-notes" .. content(div.content))
    end
    if div.classes:includes("caption") then return raw_block("#caption" .. content(div.content)) end
    if div.classes:includes("numbered") and div.classes:includes("fig") then
      return raw_block(("#numbered-figure(%s)%s"):format(quoted(div.identifier), content(div.content)))
    elseif div.classes:includes("numbered") and #div.content > 0 then
      local caption = content({ div.content:remove(1) })
      return raw_block(("#numbered-table(%s)%s%s"):format(quoted(div.identifier), caption, content(div.content)))
    end
    if div.identifier ~= "" then div.content:insert(1, raw_block("#anchor(" .. quoted(div.identifier) .. ")")) end
    return div.content
  end,
  Link = function(link)
    local anchor = link.target:match("^#(.*)")
    local call = anchor and "cross-link(" .. quoted(anchor) or "link(" .. quoted(link.target)
    return wrapped(call .. ")", link.content)
  end,
  HorizontalRule = function() return raw_block("#line(length: 100%, stroke: 0.4pt + gray)") end,
}

-- A browser would otherwise start a line with the full stop that follows a formula.
local function keep_punctuation(inlines)
  for i = #inlines, 2, -1 do
    local before, word = inlines[i - 1], inlines[i]
    if before.t == "RawInline" and word.t == "Str" and word.text:find("^%p+$") then
      inlines[i - 1] = pandoc.Span({ before, inlines:remove(i) }, { class = "unbroken" })
    end
  end
  return inlines
end

local for_html = {
  Inlines = keep_punctuation,
  CodeBlock = function(block)
    local kind = block.classes[1]
    if kind == "output" or kind == "notice" then
      -- The writer would load every grammar it has, in search of a language of that name.
      local text = block.text:gsub("[&<>]", { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;" })
      return pandoc.RawBlock("html", ('<pre class="%s"><code>%s</code></pre>'):format(kind, text))
    end
    if kind ~= "input" then return nil end
    return pandoc.Div(pandoc.CodeBlock(block.text, { class = "python" }), { class = "input" })
  end,
  Table = function(tbl)
    tbl.classes = {}
    return pandoc.Div(tbl, { class = "table" })
  end,
}

local answers = pandoc.List()
for _, source in ipairs(request.formulas or {}) do answers:insert(converted(source)) end
if request.fragments then
  local all = pandoc.Blocks({}) -- The writer is slow to start, so it gets them all at once.
  for _, fragment in ipairs(request.fragments) do
    local blocks = pandoc.read(fragment, "html-auto_identifiers").blocks:walk({ Span = formula })
    all:extend(blocks:walk(request.target == "html" and for_html or for_typst))
    all:insert(pandoc.RawBlock(request.target, request.boundary))
  end
  answers:insert(write(all, request.target))
end
io.write(pandoc.json.encode(answers))
