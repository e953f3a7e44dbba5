//! The same seeded rows, as each of many programs would print them.

use fastrand::Rng;

const NAMES: [&str; 6] = ["id", "time", "station", "level", "count", "state"];
type Row = [String; 6];

fn rows(seed: u64, count: usize) -> Vec<Row> {
    let (mut random, mut time, mut level) = (Rng::with_seed(seed), 0, 50_000);
    let word = |number: u64| (0..4 + number % 7).map(|place| Rng::with_seed(99 * number + place).lowercase()).collect();
    let row = |id: usize| {
        (time, level) = (time + random.u32(..40), (level + random.i32(-60..=60)).abs());
        let (station, bits) = (random.u64(..40), random.u32(1..14));
        [
            (1000 + id).to_string(),
            format!("2024-05-{:02}T{:02}:{:02}:{:02}", time / 86_400 + 1, time / 3600 % 24, time / 60 % 60, time % 60),
            word(station),
            format!("{}.{:02}", level / 100, level % 100),
            random.u32(..1 << bits).to_string(),
            word(100 + station % 5),
        ]
    };
    (0..count).map(row).collect()
}

fn quoted(value: &str, quote: char) -> String {
    if value.parse::<f64>().is_ok() { value.into() } else { format!("{quote}{value}{quote}") }
}

/// How the rows are printed: what comes before all, between two and after all, and the same for the cells of a row.
/// In those, `#` stands for the row's number.
pub struct Layout {
    pub name: &'static str,
    rows: [&'static str; 3],
    cells: [&'static str; 3],
    cell: Cell,
}

type Cell = fn(&str, &str) -> String;

const BARE: Cell = |_, value| value.into();
const MEMBER: Cell = |name, value| format!("\"{name}\": {}", quoted(value, '"'));
const ITEM: Cell = |_, value| quoted(value, '"');
const LITERAL: Cell = |_, value| quoted(value, '\'');
const ELEMENT: Cell = |name, value| format!("<{name}>{value}</{name}>");
const ATTRIBUTE: Cell = |name, value| format!("{name}=\"{value}\"");
const PAIR: Cell = |name, value| format!("{name}: {value}");
const LEFT: Cell = |name, value| format!("{value:0$}", if name == "time" { 19 } else { 10 });
const RIGHT: Cell = |name, value| format!("{value:>0$}", if name == "time" { 20 } else { 11 });

const fn layout(name: &'static str, rows: [&'static str; 3], cells: [&'static str; 3], cell: Cell) -> Layout {
    Layout { name, rows, cells, cell }
}

/// The first is one record to a line.
pub const LAYOUTS: [Layout; 23] = [
    layout("CSV", ["", "\n", "\n"], ["", ",", ""], BARE),
    layout("ended by CR", ["", "\r", "\r"], ["", ",", ""], BARE),
    layout("ended by NUL", ["", "\0", "\0"], ["", "\t", ""], BARE),
    layout("mostly empty", ["", "\n", "\n"], ["", ",,,,,,,,,,,,,,,,,,,,,,,,,,,,,,", ""], BARE),
    layout("aligned left", ["", "\n", "\n"], ["", "  ", ""], LEFT),
    layout("aligned right", ["", "\n", "\n"], ["", " ", ""], RIGHT),
    layout("fixed width", ["", "\n", "\n"], ["", "", ""], LEFT),
    layout("JSON lines", ["", "\n", "\n"], ["{", ", ", "}"], MEMBER),
    layout("JSON with no line ends", ["", "", ""], ["{", ",", "}"], MEMBER),
    layout("one array", ["[", ",", "]"], ["{", ",", "}"], MEMBER),
    layout(
        "an array in an object",
        ["{\n\t\"data\": [\n", ",\n", "\n\t]\n}"],
        ["\t\t{\n\t\t\t", ",\n\t\t\t", "\n\t\t}"],
        MEMBER,
    ),
    layout("keyed by an id", ["{\n", ",\n", "\n}\n"], ["  \"u#\": {\n    ", ",\n    ", "\n  }"], MEMBER),
    layout("arrays", ["[", ",", "]"], ["[", ",", "]"], ITEM),
    layout("indented arrays", ["[\n", ",\n", "\n]"], ["  [\n    ", ",\n    ", "\n  ]"], ITEM),
    layout("statements", ["", "\n", "\n"], ["  Insert Into [t] ([a], [b])\n  Values (", ", ", ");"], LITERAL),
    layout("a value to a line", ["", "\n", "\n"], ["insert into t values (\n  ", ",\n  ", "\n);"], LITERAL),
    layout("one statement", ["INSERT INTO `t` VALUES ", ",", ";\n"], ["(", ",", ")"], LITERAL),
    layout("a tuple to a line", ["INSERT INTO t\nVALUES\n", ",\n", ";\n"], ["\t(", ", ", ")"], LITERAL),
    layout(
        "elements",
        ["<?xml version='1.0'?>\n<all>\n", "\n", "\n</all>"],
        [" <row>\n  ", "\n  ", "\n </row>"],
        ELEMENT,
    ),
    layout("elements on one line", ["<all>", "", "</all>"], ["<row>", "", "</row>"], ELEMENT),
    layout("attributes", ["<all>", "", "</all>"], ["<row ", " ", "/>"], ATTRIBUTE),
    layout("YAML", ["---\n", "\n", "\n"], ["- ", "\n  ", ""], PAIR),
    layout("stanzas", ["", "\n\n", "\n"], ["", "\n", ""], PAIR),
];

impl Layout {
    pub fn print(&self, seed: u64, count: usize) -> Vec<u8> {
        let print_row = |(number, row): (usize, Row)| {
            let cells: Vec<String> = NAMES.iter().zip(&row).map(|(name, value)| (self.cell)(name, value)).collect();
            self.cells[0].replace('#', &number.to_string()) + &cells.join(self.cells[1]) + self.cells[2]
        };
        let rows: Vec<String> = rows(seed, count).into_iter().enumerate().map(print_row).collect();
        [self.rows[0], &rows.join(self.rows[1]), self.rows[2]].concat().into_bytes()
    }
}
