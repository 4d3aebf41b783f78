-- grammars/json.peg in LPeg, with a position capture at both ends of each node, in one flat table.
-- Like the other peers, `lua5.4 lpeg.lua FILE` prints the seconds that the parse took.
local lpeg = require("lpeg")
local P, R, S, V = lpeg.P, lpeg.R, lpeg.S, lpeg.V

local function node(pattern) return lpeg.Cp() * pattern * lpeg.Cp() end

local blanks = S(" \t\n\r") ^ 0
local digit = R("09")
local hex = R("09", "af", "AF")
local plain = P(1) - S('"\\') - R("\0\31")

local function list(open, item, close)
  return open * blanks * (item * blanks * ("," * blanks * item * blanks) ^ 0) ^ -1 * close
end

local json = lpeg.Ct(P({
  node(blanks * V("value") * blanks * -1),
  value = node(V("object") + V("array") + V("string") + V("number")
               + node("true") + node("false") + node("null")),
  object = node(list("{", V("member"), "}")),
  array = node(list("[", V("value"), "]")),
  member = node(V("string") * blanks * ":" * blanks * V("value")),
  string = node('"' * plain ^ 0 * (V("escape") * plain ^ 0) ^ 0 * '"'),
  escape = node("\\" * (S('"\\/bfnrt') + "u" * hex * hex * hex * hex)),
  number = node(P("-") ^ -1 * ("0" + R("19") * digit ^ 0) * ("." * digit ^ 1) ^ -1
                * (S("eE") * S("-+") ^ -1 * digit ^ 1) ^ -1),
}))

local text = assert(io.open(assert(arg[1], "usage: lua5.4 lpeg.lua FILE"), "rb")):read("a")
json:match("0") -- The first match compiles the pattern.
collectgarbage("stop")
local start = os.clock()
local positions = json:match(text)
local seconds = os.clock() - start
assert(positions, arg[1] .. " is rejected")
print(string.format("%.6f", seconds))
