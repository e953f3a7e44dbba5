//! Seeded logs, JSON lines, tables and dumps, with all the ways in which real ones are not quite regular.

use fastrand::Rng;

/// Numbers in every spelling, impossible dates, broken escapes, and bytes that mean something to a cutter.
#[rustfmt::skip]
const ODDITIES: &[&str] = &[
    "", "007", "-0", "+0", "1.50", "1E+05", "1e-999", ".5", "5.", "1,5", "0x1F", "NaN", "000000000000000000",
    "999999999999999999", "9999999999999999999", "123456789012345678901234567890", "18446744073709551616",
    "23:59:60", "99:99:99", "2023-02-30", "0000-00-00T24:00:00Z", "256.256.256.256", "::1", "\\", "\\u", "\\u12",
    "\\ud800", "\\udc00\\ud800", "\\u00E9", "\\u00e9", "\\\"", "\"", "\"\"", "'", "''", "{", "}", "[", "]", "{\"", "},{",
    "(", "),", "\n", "\r", "\r\n", "\t", ",", ";", "|", "=", " ", "\0", "\x7F", "\x1B[", "\x1B[1;32m", "é", "字", "😀",
];

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Log,
    Json,
    Table,
    Sql,
}

pub const SHAPES: [Shape; 4] = [Shape::Log, Shape::Json, Shape::Table, Shape::Sql];

/// One source of values.
struct Column {
    kind: u8,
    name: String,
    number: u64,
    words: Vec<String>,
}

fn word(random: &mut Rng) -> String {
    (0..random.usize(2..9)).map(|_| random.lowercase()).collect()
}

fn drawn(random: &mut Rng, alphabet: &str, len: usize) -> String {
    (0..len).map(|_| char::from(*random.choice(alphabet.as_bytes()).unwrap())).collect()
}

impl Column {
    fn new(random: &mut Rng) -> Column {
        let words = (0..1 << random.u32(..12)).map(|_| word(random)).collect();
        Column { kind: random.u8(..16), name: word(random), number: random.u64(..) >> random.u32(4..64), words }
    }

    /// `before` is the value of the field before.
    fn next(&mut self, random: &mut Rng, before: &str) -> String {
        const HEX: &str = "0123456789abcdef";
        let common = |random: &mut Rng| (self.words.len() as f64).powf(random.f64()) as usize - 1;
        let (word, other, reach) = (&self.words[common(random)], common(random), 1 << random.u32(..12));
        self.number += if self.kind == 0 { 1 } else { random.u64(..reach) };
        let n = self.number;
        match self.kind {
            0 | 1 => n.to_string(),
            2 => format!("2024-05-{:02}T{:02}:{:02}:{:02}Z", n / 86_400 % 28 + 1, n / 3600 % 24, n / 60 % 60, n % 60),
            3 => format!("{:.2}", (n as f64 / 9000.0).sin() * 120.0),
            4 => format!("10.{}.{}.{}", other % 3, other / 256, other % 256),
            5 => drawn(random, HEX, 32),
            6 => [8, 4, 4, 4, 12].map(|len| drawn(random, HEX, len)).join("-"),
            7 => format!("C{}", (0..random.usize(14..18)).map(|_| random.alphanumeric()).collect::<String>()),
            8 => before.to_string(),
            9 => self.words[before.bytes().map(usize::from).sum::<usize>() % self.words.len()].clone(),
            10 => format!("/{word}/{other}/part-{:05}.gz", random.u16(..)),
            11 => format!("{word} {} {}", self.words[other], self.words[n as usize % self.words.len()]),
            12 => (random.i64(..) >> random.u32(..64)).to_string(),
            13 => self.words[n as usize / 100_000 % self.words.len()].clone(),
            14 => (u64::MAX / 8 - n).to_string(),
            _ => word.clone(),
        }
    }
}

/// `len` bytes that start and end anywhere. One value in `odd_period` has an oddity.
pub fn records(shape: Shape, seed: u64, len: usize, odd_period: u32) -> Vec<u8> {
    let random = &mut Rng::with_seed(seed);
    let most_columns = if seed % 16 == 15 { 300 } else { 14 };
    let mut columns: Vec<Column> = (0..random.usize(4..most_columns)).map(|_| Column::new(random)).collect();
    (columns[0].kind, columns[1].kind) = (2, 1);
    let (line_end, separator) = (["\n", "\r\n"][random.usize(..2)], [",", ";", "\t", "|"][random.usize(..4)]);
    let (quotes_all, tuples) = (random.u8(..4) == 0, [1, 7, 100_000][random.usize(..3)]);
    let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
    let mut text =
        if let Shape::Table = shape { format!("# export\n{}{line_end}", names.join(separator)) } else { String::new() };
    let skipped = if random.u8(..3) == 0 { random.usize(..50) } else { 0 };
    for row in 0.. {
        let is_whole = matches!(shape, Shape::Table | Shape::Sql) && random.u32(..odd_period) > 0;
        let count = if is_whole || random.bool() { columns.len() } else { random.usize(2..=columns.len().min(9)) };
        let (mut before, mut fields) = (String::new(), Vec::new());
        for (place, column) in columns[..count].iter_mut().enumerate() {
            let (mut value, name) = (column.next(random, &before), &column.name);
            before.clone_from(&value);
            if random.u32(..odd_period) == 0 {
                let oddity = random.choice(ODDITIES).unwrap();
                value = if random.bool() { oddity.to_string() } else { value + oddity };
            }
            let is_number = value.parse::<f64>().is_ok();
            fields.push(match shape {
                Shape::Log => {
                    [value.clone(), format!("{name}={value}"), format!("{name} [{value}]"), format!("\"{value}\"")]
                        [place % 4]
                        .clone()
                }
                Shape::Json if place % 7 == 5 => format!("\"{name}\":[{{\"id\":\"{value}\"}},{{\"of\":[{place},[]]}}]"),
                Shape::Json if is_number => format!("\"{name}\":{value}"),
                Shape::Json => format!("\"{name}\": \"{value}\""),
                Shape::Table if quotes_all || value.contains(' ') => format!("\"{}\"", value.replace('"', "\"\"")),
                Shape::Sql if !is_number => format!("'{value}'"),
                Shape::Table | Shape::Sql => value,
            });
        }
        text += &match shape {
            Shape::Log if row % 97 == 50 => format!("\tat {}.run(Main.java:{count}){line_end}", names[count - 1]),
            Shape::Log => fields.join(" ") + line_end,
            Shape::Json => format!("{{{}}}{line_end}", fields.join(",")),
            Shape::Table => fields.join(separator) + line_end,
            Shape::Sql => {
                let head = if row % tuples == 0 {
                    format!("INSERT INTO t ({}) VALUES ", names.join(", "))
                } else {
                    String::new()
                };
                format!("{head}({}){}", fields.join(","), if (row + 1) % tuples == 0 { ";\n" } else { "," })
            }
        };
        if text.len() >= skipped + len {
            break;
        }
    }
    text.as_bytes()[skipped..skipped + len].to_vec()
}

/// `text` in UTF-16, with a byte-order mark.
pub fn utf16(text: &[u8], is_big_endian: bool) -> Vec<u8> {
    let text = format!("\u{FEFF}{}", String::from_utf8_lossy(text));
    text.encode_utf16().flat_map(if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect()
}

/// `text` with an escape for all that is not ASCII.
pub fn escaped(text: &[u8], is_upper_case: bool) -> Vec<u8> {
    let spelled = |unit: u16| match unit {
        ..0x80 => char::from(unit as u8).to_string(),
        _ if is_upper_case => format!("\\u{unit:04X}"),
        _ => format!("\\u{unit:04x}"),
    };
    String::from_utf8_lossy(text).encode_utf16().map(spelled).collect::<String>().into_bytes()
}
