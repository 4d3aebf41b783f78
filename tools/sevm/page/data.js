// Reads what sevm wrote into the page. Every offset counts bytes of the input.

function fromBase64(digits) {
  const binary = atob(digits);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; ++i) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** Undoes pack_number, in page_forest.h. */
function unpackNumbers(digits) {
  const bytes = fromBase64(digits);
  const numbers = new Float64Array(bytes.reduce((count, byte) => count + (byte < 0x80), 0));
  for (let i = 0, count = 0, value = 0, weight = 1; i < bytes.length; ++i) {
    value += (bytes[i] & 0x7f) * weight;
    weight *= 0x80;
    if (bytes[i] >= 0x80) continue;
    numbers[count++] = value % 2 ? -(value + 1) / 2 : value / 2;
    value = 0;
    weight = 1;
  }
  return numbers;
}

/** The index of the last of the ascending `values` that is at most `value`, or else 0. */
function lastAtMost(values, value) {
  let low = 0;
  for (let high = values.length; high - low > 1;) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

const UTF8 = new TextDecoder("utf-8", {fatal: true, ignoreBOM: true});
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;
const WIDE = /[\u1100-\u115f\u2e80-\ud7a3\uf900-\ufaff\uff00-\uff60\u{1f300}-\u{3ffff}]/u;
const NAMED_ESCAPES = {9: "\\t", 10: "\\n", 13: "\\r"};
/** A byte that stands alone, as a glyph: see Input.glyph. */
const BYTE_GLYPHS = Array.from({length: 256}, (_, byte) => {
  const escape = byte < 0x20 || byte > 0x7e;
  const text = !escape ? String.fromCharCode(byte)
                       : NAMED_ESCAPES[byte] ?? "\\x" + byte.toString(16).padStart(2, "0");
  return {text, size: 1, cells: text.length, escape};
});

class Input {
  constructor(bytes, isBinary) {
    this.bytes = bytes;
    this.isBinary = isBinary;
    this.lineStarts = [0];
    for (let at = 0; at < bytes.length; ++at) {
      if (bytes[at] === 10 || (bytes[at] === 13 && bytes[at + 1] !== 10)) {
        this.lineStarts.push(at + 1);
      }
    }
  }

  /** The character at an offset: its text, its size in bytes and cells, and if it is escaped. */
  glyph(at) {
    const byte = this.bytes[at];
    if (byte < 0xc2 || this.isBinary) return BYTE_GLYPHS[byte];
    const size = byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    let text;
    try {
      text = UTF8.decode(this.bytes.subarray(at, at + size));
    } catch {
      return BYTE_GLYPHS[byte];
    }
    if (!INVISIBLE.test(text)) return {text, size, cells: WIDE.test(text) ? 2 : 1, escape: false};
    text = `\\u{${text.codePointAt(0).toString(16)}}`;
    return {text, size, cells: text.length, escape: true};
  }

  /** The start of a span, on one line. With `squeeze`, a run of white space is one space. */
  excerpt(start, end, most, squeeze = false) {
    let text = "";
    let at = start;
    for (let left = most; at < end && left > 0; --left) {
      const glyph = this.glyph(at);
      if (squeeze && this.isSpace(at)) {
        text += " ";
        while (at < end && this.isSpace(at)) ++at;
      } else {
        text += glyph.text;
        at += glyph.size;
      }
    }
    return at < end ? text + "…" : text;
  }

  isSpace(at) {
    const byte = this.bytes[at];
    return byte === 32 || byte === 10 || byte === 13 || byte === 9;
  }

  /** As LINE:COLUMN. */
  place(offset) {
    const line = lastAtMost(this.lineStarts, offset);
    let column = 1;
    for (let at = this.lineStarts[line]; at < offset; ++at) {
      if (this.isBinary || (this.bytes[at] & 0xc0) !== 0x80) ++column;
    }
    return `${line + 1}:${column}`;
  }
}

/** The records of page_forest.h. A node is its id, and a part is its index in `numbers`. */
class Forest {
  constructor(numbers) {
    this.numbers = numbers;
    this.records = new Uint32Array(numbers.length / 5 + 1);
    this.size = 0;
    for (let at = 0, id = 0, start = 0; at < numbers.length; ++this.size) {
      id += numbers[at];
      numbers[at + 2] = start += numbers[at + 2];
      this.records[id] = at;
      let parts = numbers[at + 4];
      for (at += 5; parts > 0; --parts) at = this.afterPart(at);
    }
  }

  rule(node) { return this.numbers[this.records[node] + 1]; }
  start(node) { return this.numbers[this.records[node] + 2]; }
  end(node) { return this.start(node) + this.numbers[this.records[node] + 3]; }
  isLeaf(node) { return this.numbers[this.records[node] + 4] === 0; }

  parts(node) {
    const parts = [];
    const record = this.records[node];
    for (let at = record + 5; parts.length < this.numbers[record + 4]; at = this.afterPart(at)) {
      parts.push(at);
    }
    return parts;
  }

  readingCount(part) { return this.numbers[part] >> 2; }
  hasMore(part) { return (this.numbers[part] & 1) !== 0; }
  isEndless(part) { return (this.numbers[part] & 2) !== 0; }
  isChoice(part) { return this.numbers[part] !== 4; }

  /** The children in one reading of a part of `node`. */
  reading(node, part, index) {
    const at = this.afterPart(part, index);
    const children = [];
    for (let i = 1; i <= this.numbers[at]; ++i) children.push(node + this.numbers[at + i]);
    return children;
  }

  afterPart(part, readings = this.readingCount(part)) {
    let at = part + 1;
    for (; readings > 0; --readings) at += this.numbers[at] + 1;
    return at;
  }
}

const HEAT_LEVELS = 5;

/** The work at the start of each token, and for each byte a shade, on a logarithmic scale. */
class Work {
  constructor(numbers, input, forest) {
    const size = input.bytes.length + 1;
    this.at = new Uint32Array(size);
    this.total = 0;
    this.hottest = 0;
    for (let i = 0, position = 0; i < numbers.length; i += 2) {
      position += numbers[i];
      this.total += this.at[position] = numbers[i + 1];
      if (this.at[position] > this.at[this.hottest]) this.hottest = position;
    }
    // A least top to the scale keeps a cheap parse pale.
    this.top = Math.max(this.at[this.hottest], 256);
    this.shades = this.shade(input, forest);
  }

  /** A shade runs to the end of its token's node or, for a literal, to white space. */
  shade(input, forest) {
    const tokenEnds = new Uint32Array(this.at.length);
    for (let node = 0; node < forest.size; ++node) {
      if (!forest.isLeaf(node)) continue;
      tokenEnds[forest.start(node)] = Math.max(tokenEnds[forest.start(node)], forest.end(node));
    }
    const shades = new Uint8Array(this.at.length);
    for (let at = 0, shade = 0, end = 0; at < shades.length; ++at) {
      if (this.at[at] !== 0) {
        const share = Math.log(this.at[at] / 2) / Math.log(this.top / 2);
        shade = Math.max(1, Math.round(HEAT_LEVELS * share));
        end = tokenEnds[at];
      } else if (at === end || (at > end && input.isSpace(at))) {
        shade = 0;
      }
      shades[at] = shade;
    }
    return shades;
  }
}

function loadData() {
  const data = JSON.parse(document.getElementById("data").textContent);
  const input = new Input(fromBase64(data.text), data.bytes);
  const forest = new Forest(unpackNumbers(data.forest));
  return {
    inputName: data.input,
    grammarName: data.grammar,
    count: data.count,
    error: data.error,
    rules: data.rules,
    input,
    forest,
    work: new Work(unpackNumbers(data.work), input, forest),
  };
}
