-- Reads {target, fragments} as JSON and writes each HTML fragment as HTML or Typst.
-- The Typst it writes calls the functions of templates/common/elements.typ.

local request = pandoc.json.decode(io.read("a"), false)
local unreadable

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

local function content(blocks) return "[" .. write(blocks, "typst") .. "]" end

-- Mathematics

local function expand(macros, tex)
  local ok, document = pcall(pandoc.read, macros .. "\\[" .. tex .. "\\]", "latex")
  if ok then document:walk({ Math = function(math) tex = math.text end }) end
  return tex
end

local function substitute(text, rules)
  for _, rule in ipairs(rules) do text = text:gsub(rule[1], rule[2]) end
  return text
end

local typst_repairs = {
  -- Symbols that pandoc still writes under names that Typst has dropped.
  { "%f[%a]sect%f[%A]", "inter" },
  { "(dot)%.circle", "%1.o" }, { "(times)%.circle", "%1.o" },
  { "(minus)%.circle", "%1.o" }, { "(dash)%.circle", "%1.o" },
  -- Spacing and sizes as TeX has them.
  { " ?\\| ?", "\\|" },
  { "#scale%(x: (%d+)%%, y: %d+%%%)%[(%a[%a.]*)%]", "stretch(%2, size: #%1%%)" },
  { "#scale%(x: (%d+)%%, y: %d+%%%)%[\\?([^\\][^%]]*)%]", 'stretch(#symbol("%2"), size: #%1%%)' },
}

local function repaired(typst)
  typst = typst:gsub('delim: "||"', 'delim: "‖"')
  typst = typst:gsub('\\"', "\1") -- An escaped quote does not end a string.
  typst = typst:gsub('([^"]*)("?[^"]*"?)', function(code, text)
    local operator = text:find('^"%a+"$') and not code:find("[%a][(]$")
    return substitute(code, typst_repairs) .. (operator and "op(" .. text .. ")" or text)
  end)
  return (typst:gsub("\1", '\\"'))
end

-- What browsers need to draw functions, primes and accents as TeX does; see report.css.
local mathml_repairs = {
  { "<annotation.*</annotation>", "" },
  { '<mrow>(<mi mathvariant="normal">%a+</mi>)<mo>&#8289;</mo>', '<mrow class="function">%1' },
  { "<msup>(<mi>[^<]*</mi>)<mo>(\xE2\x80[\xB2-\xB4])</mo></msup>", "<mrow>%1<mi>%2</mi></mrow>" },
  { "<mo>%*</mo>", "<mo>∗</mo>" },
  { '"true">\u{302}<', '"true">\u{2C6}<' },
  { '"true">\u{303}<', '"true">\u{2DC}<' },
}

-- Chromium pads a bracket that can stretch, so only those around something tall may.
-- One that the author sized has other attributes first, and is left alone.
local function tighten_brackets(mathml)
  local opened, tight = pandoc.List(), {}
  for at, side in mathml:gmatch('<mo ()stretchy="true" form="p(%a+)"') do
    if side == "refix" then
      opened:insert(at)
    elseif #opened > 0 then
      local from = opened:remove()
      local inside = mathml:sub(from, at)
      local tall = pandoc.List({ "<mfrac", "<mtable", "<munder", "<msqrt", "∑", "∏", "∫" })
      tight[from] = not tall:find_if(function(part) return inside:find(part, 1, true) end)
      tight[at] = tight[from]
    end
  end
  return (mathml:gsub('()stretchy="true"', function(at) return tight[at] and 'stretchy="false"' end))
end

local function children(mathml)
  local found, depth, start = pandoc.List(), 0, 1
  for closing, empty, after in mathml:gmatch("<(/?)[^>]-(/?)>()") do
    depth = depth + (closing == "/" and -1 or empty == "/" and 0 or 1)
    if depth == 0 then
      found:insert(mathml:sub(start, after - 1))
      start = after
    end
  end
  return found
end

local relations = pandoc.List({ "=", "∝", "≈", "≤", "≥", "→", "⇒", "⟹" })

-- Browsers never break a formula, so a displayed one is cut into parts that can wrap on a phone:
-- clauses at wide spaces, and within a clause before each later relation outside brackets.
local function wrappable(mathml)
  local row = mathml:match("^<math[^>]*><semantics><mrow>(.*)</mrow></semantics></math>$")
  if not row then return mathml end
  local open, close = '<math displaystyle="true"><mrow>', "</mrow></math>"
  local parts, brackets, related = pandoc.List(), 0, false
  for _, child in ipairs(children(row)) do
    if brackets == 0 and relations:includes(child:match("^<mo>(.*)</mo>$")) then
      if related then parts:insert(close .. open .. "<mrow></mrow>") end
      related = true
    end
    parts:insert(child)
    brackets = brackets + select(2, child:gsub('"prefix">[(%[{]', ""))
      - select(2, child:gsub('"postfix">[)%]}]', ""))
    if brackets == 0 and child:find('^<mspace width="[1-9]') then
      parts:insert(close .. "</span><span>" .. open)
      related = false
    end
  end
  return '<span class="clauses"><span>' .. open .. table.concat(parts) .. close .. "</span></span>"
end

local function formula(span)
  local tex, number = span.attributes.tex, span.attributes.number or ""
  if not tex then return nil end
  if (span.attributes.macros or "") ~= "" then tex = expand(span.attributes.macros, tex) end
  local display = span.classes:includes("display")
  local math = pandoc.Math(display and "DisplayMath" or "InlineMath", tex)
  local mathml = write({ pandoc.Plain(math) }, "html")
  if not mathml:find("^<math") then
    unreadable:insert(tex)
    return pandoc.Code(tex)
  end
  if request.target == "html" then
    mathml = tighten_brackets(substitute(mathml, mathml_repairs))
    if not display then return pandoc.RawInline("html", mathml) end
    local element = pandoc.RawInline("html", wrappable(mathml))
    return pandoc.Span({ element, pandoc.Span(number, { class = "number" }) }, { class = "equation" })
  end
  local typst = repaired(write({ pandoc.Plain(math) }, "typst"))
  if not display then return raw(typst) end
  return raw("#displayed(" .. typst .. ", " .. quoted(number) .. ");")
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
    if span.classes:includes("small") then return wrapped("small", span.content) end
    if span.identifier ~= "" then return { raw("#anchor(" .. quoted(span.identifier) .. ");"), pandoc.Span(span.content) } end
  end,
  Div = function(div)
    if div.classes:includes("table-notes") and #div.content > 0 then
      return raw_block("#table-notes" .. content(div.content))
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
    if block.classes[1] ~= "input" then return nil end
    return pandoc.Div(pandoc.CodeBlock(block.text, { class = "python" }), { class = "input" })
  end,
  Table = function(tbl)
    tbl.classes = {}
    return pandoc.Div(tbl, { class = "table" })
  end,
}

local answers = pandoc.List()
for _, fragment in ipairs(request.fragments) do
  unreadable = pandoc.List()
  local blocks = pandoc.read(fragment, "html-auto_identifiers").blocks:walk({ Span = formula })
  local html = request.target == "html"
  local text = write(blocks:walk(html and for_html or for_typst), request.target)
  answers:insert({ text = text, unreadable = unreadable })
end
io.write(pandoc.json.encode(answers))
