//! Seeded text of the kinds that are neither prose nor records one to a line.

use fastrand::Rng;

pub fn base64(bytes: &[u8]) -> String {
    let characters: Vec<char> = ('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']).collect();
    let group = |bytes: &[u8]| {
        let bits = (0..3).fold(0, |bits, place| bits << 8 | usize::from(*bytes.get(place).unwrap_or(&0)));
        let character =
            |place: usize| if place > bytes.len() { '=' } else { characters[(bits >> (18 - 6 * place)) % 64] };
        (0..4).map(character).collect::<String>()
    };
    bytes.chunks(3).map(group).collect()
}

pub fn wrapped(text: &str, width: usize, separator: &str) -> String {
    text.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join(separator)
}

pub fn drawn(random: &mut Rng, alphabet: &str, len: usize) -> String {
    (0..len).map(|_| char::from(*random.choice(alphabet.as_bytes()).unwrap())).collect()
}

/// Pieces from `next`, up to `len` bytes. It is told how many came before.
pub fn pieces(seed: u64, len: usize, mut next: impl FnMut(&mut Rng, usize) -> String) -> Vec<u8> {
    let (mut random, mut text) = (Rng::with_seed(seed), Vec::new());
    for number in 0.. {
        if text.len() >= len {
            break;
        }
        text.extend(next(&mut random, number).bytes());
    }
    text.truncate(len);
    text
}

pub type Kind = fn(u64, usize) -> Vec<u8>;

pub const KINDS: [(&str, Kind); 12] = [
    ("mail", mail),
    ("borders", borders),
    ("digests", digests),
    ("empty cells", empty_cells),
    ("paths", paths),
    ("reads", reads),
    ("proteins", proteins),
    ("genotypes", genotypes),
    ("addresses", addresses),
    ("meshes", meshes),
    ("titled proteins", titled_proteins),
    ("annotated words", annotated_words),
];

/// Attachments of noise, in each way that programs wrap them.
pub fn mail(seed: u64, len: usize) -> Vec<u8> {
    pieces(seed, len, |random, number| {
        let (width, separator) =
            [(76, "\n"), (64, "\r\n"), (76, "\\n"), (1 << 20, ""), (72, "\n    ")][random.usize(..5)];
        let bytes: Vec<u8> = (0..random.usize(..len / 8 + 300)).map(|_| random.u8(..)).collect();
        format!("Subject: report {number}\n\nHere it is.\n\n{}\n", wrapped(&base64(&bytes), width, separator))
    })
}

/// GeoJSON on one line.
pub fn borders(seed: u64, len: usize) -> Vec<u8> {
    pieces(seed, len, |random, number| {
        let (mut x, mut y, count) =
            (random.i32(100_000..400_000), random.i32(4_800_000..5_000_000), random.usize(20..200));
        let mut point = |_| {
            (x, y) = (x + random.i32(-300..300), y + random.i32(-300..300));
            format!("[{},{}]", f64::from(x) / 1e5, f64::from(y) / 1e5)
        };
        let (points, head) =
            ((0..count).map(&mut point).collect::<Vec<_>>(), if number == 0 { "{\"features\":[" } else { "," });
        format!("{head}{{\"geometry\":{{\"coordinates\":[[{}]]}},\"code\":\"{number}\"}}", points.join(","))
    })
}

/// An indented object from numbered names to digests.
pub fn digests(seed: u64, len: usize) -> Vec<u8> {
    pieces(seed, len, |random, number| {
        format!(
            "{}\n  \"img_{number:06}.jpg\": \"{}\"",
            if number == 0 { '{' } else { ',' },
            drawn(random, "0123456789abcdef", 64)
        )
    })
}

pub fn empty_cells(seed: u64, len: usize) -> Vec<u8> {
    pieces(seed, len, |random, number| {
        let cell = |_| if random.u8(..20) == 0 { format!(",{}", random.u8(..100)) } else { ",".into() };
        format!("{number}{}\n", (0..60).map(cell).collect::<String>())
    })
}

/// A tree of files, as `find` lists it.
pub fn paths(seed: u64, len: usize) -> Vec<u8> {
    let mut names: Vec<String> = Vec::new();
    pieces(seed, len, |random, _| {
        names.truncate(names.len().saturating_sub([0, 1, 1, 1, 1, 2][random.usize(..6)]).clamp(2, 8));
        let len = random.usize(3..12);
        names.push(drawn(random, "etaoinshrdlu", len));
        format!("/{}\n", names.join("/"))
    })
}

pub fn reads(seed: u64, len: usize) -> Vec<u8> {
    pieces(seed, len, |random, number| {
        format!(
            "@run:4:{}:{} 1:N\n{}\n+\n{}\n",
            number / 9,
            random.u16(..),
            drawn(random, "ACGT", 150),
            drawn(random, "JJJJJFFA<7-", 150)
        )
    })
}

/// Families of sequences, whose members differ in a letter of six.
pub fn proteins(seed: u64, len: usize) -> Vec<u8> {
    const LETTERS: &str = "ACDEFGHIKLMNPQRSTVWY";
    pieces(seed, len, |random, number| {
        let family = drawn(&mut Rng::with_seed(random.u64(..=len as u64 / 4000)), LETTERS, 400);
        let letter = |letter: char| if random.u8(..6) == 0 { drawn(random, LETTERS, 1) } else { letter.into() };
        format!(">p{number}\n{}\n", family.chars().map(letter).collect::<String>())
    })
}

/// The same, under titles that are a sixth of the text.
pub fn titled_proteins(seed: u64, len: usize) -> Vec<u8> {
    let (untitled, mut random) = (String::from_utf8(proteins(seed, len)).unwrap(), Rng::with_seed(seed));
    let title = |line: &str| {
        let (kind, host) = (random.choice(["kinase", "coat", "carrier"]).unwrap(), drawn(&mut random, "aeilnost", 3));
        let rest = format!(" putative {kind} of the outer membrane host={host} evidence=inferred");
        format!("{line}{}\n", if line.starts_with('>') { &rest } else { "" })
    };
    untitled.lines().map(title).collect::<String>().into_bytes()[..len].to_vec()
}

/// A word to a line, with short labels that follow from it and from the word before.
pub fn annotated_words(seed: u64, len: usize) -> Vec<u8> {
    let mut last = 0;
    pieces(seed, len, |random, _| {
        let number = if random.bool() { (7 * last + random.u64(..3)) % 3000 } else { 3000 / random.u64(1..3000) };
        let (word, before) =
            (drawn(&mut Rng::with_seed(number), "etaoinshrdlu", 5), std::mem::replace(&mut last, number));
        format!("{word}\tN{}\tB-{}\t{}\n", number % 13, (number + before) % 5, number % 3)
    })
}

/// A very wide table, whose tokens would be single bytes.
pub fn genotypes(seed: u64, len: usize) -> Vec<u8> {
    pieces(seed, len, |random, number| {
        let rarity = 1 << random.u32(3..9);
        let cell = |_| if random.u32(..rarity) == 0 { "\t0/1" } else { "\t0/0" };
        format!("22\t{}{}\n", 17 * number, (0..1000).map(cell).collect::<String>())
    })
}

/// Counters in base 16, in both cases, after what looks like a tag.
pub fn addresses(seed: u64, len: usize) -> Vec<u8> {
    let (mut point, mut address) = (0xFF0, 0x7F3A_2BFF_F000_u64 << (4 * (seed % 5)));
    pieces(seed, len, |random, _| {
        (point, address) = (point + random.u32(1..3), address + 16 * random.u64(..16));
        format!("<U{point:04X}> 0x{address:x} {}\n", ["free", "used"][random.usize(..2)])
    })
}

/// Long lists of points, as JSON or as XML.
pub fn meshes(seed: u64, len: usize) -> Vec<u8> {
    let (open, between, close) =
        if seed % 2 == 1 { ("{\"points\":[", ",", "]}\n") } else { ("<points>", " ", "</points>\n") };
    pieces(seed, len, |random, _| {
        let (mut point, count) = ([-70_000, 12_000, 500_000], random.usize(300..3000));
        let coordinate = |index: usize| {
            point[index % 3] += random.i32(-32..32);
            format!("{:.3}", f64::from(point[index % 3]) / 1e3)
        };
        format!("{open}{}{close}", (0..3 * count).map(coordinate).collect::<Vec<_>>().join(between))
    })
}
