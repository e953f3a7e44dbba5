//! Seeded members of archives, and archives of them.

use fastrand::Rng;

use super::kinds::{self, drawn};

/// Functions, each of which keeps to a few names of its own.
pub fn source(seed: u64, len: usize) -> Vec<u8> {
    let name = |number: u64| drawn(&mut Rng::with_seed(number), "etaoinshrdlu", 3 + number as usize % 7);
    kinds::pieces(seed, len, |random, _| {
        let names: Vec<String> =
            (0..9).map(|_| format!("{}_{}", name(random.u64(..300)), name(random.u64(..300)))).collect();
        let statement = |_| {
            let [a, b, c] = [0, 2, 3].map(|depth| expression(random, &names, depth));
            match random.u8(..4) {
                0 => format!("\tif ({b} == NULL)\n\t\treturn {c};\n"),
                1 => format!("\t{a} = {c};\n"),
                2 => format!("\twhile ({a} < {b})\n\t\t{a}++;\n"),
                _ => format!("\t{a}(&{b}, {});\n", random.u8(..9)),
            }
        };
        format!("static int {}(void)\n{{\n{}}}\n\n", names[8], (0..25).map(statement).collect::<String>())
    })
}

fn expression(random: &mut Rng, names: &[String], depth: u8) -> String {
    let name = random.choice(names).unwrap();
    let Some(depth) = depth.checked_sub(1) else { return name.clone() };
    match random.u8(..6) {
        0 => format!("{name}({}, {})", expression(random, names, depth), expression(random, names, depth)),
        1 => format!("{name}[{}]", expression(random, names, depth)),
        2 => format!("{name}->{}", expression(random, names, depth)),
        3 => format!("({name} + {})", expression(random, names, depth)),
        _ => name.clone(),
    }
}

/// Instructions of x86-64, with relative calls of a few functions.
pub fn machine_code(seed: u64, len: usize) -> Vec<u8> {
    let (mut random, mut code) = (Rng::with_seed(seed), Vec::new());
    while code.len() < len {
        match random.u8(..4) {
            0 => {
                let distance = 4096 * random.i32(0..40) - code.len() as i32 - 5;
                code.extend([&[0xE8][..], &distance.to_le_bytes()].concat());
            }
            1 => code.extend([0x48, 0x8B, 0x45, 8 * random.u8(..16)]),
            2 => code.extend([0x48, 0x89, random.u8(0xC0..0xE0)]),
            _ => code.extend([0xB8 + random.u8(..8), random.u8(..9), 0, 0, 0]),
        }
    }
    code.truncate(len);
    code
}

pub fn packed(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

pub const MEMBERS: [kinds::Kind; 5] = [source, machine_code, packed, kinds::empty_cells, kinds::reads];

/// A header as tar writes it, and the member with its padding.
pub fn tar_entry(number: usize, member: &[u8]) -> Vec<u8> {
    let (name, size) = (format!("tree/part{}/file{number}", number / 20), member.len());
    let fields = format!("{name:\0<100}0000644\x000000000\x000000000\0{size:011o}\x0014500000000\0");
    let sum = fields.bytes().map(usize::from).sum::<usize>();
    let header = format!("{fields}{sum:06o}\0 0{:\0<100}ustar  \0{:\0<32}{:\0<215}", "", "root", "root");
    [header.as_bytes(), member, &vec![0; size.next_multiple_of(512) - size]].concat()
}

/// The members are of each kind in turn, and of up to a thirtieth of `len`.
pub fn tar(seed: u64, len: usize) -> Vec<u8> {
    let (mut random, mut wholes, mut tar) = (Rng::with_seed(seed), MEMBERS.map(|kind| kind(seed, len / 3)), Vec::new());
    for number in 0.. {
        if tar.len() >= len {
            break;
        }
        let whole = &mut wholes[number % MEMBERS.len()];
        let member: Vec<u8> = whole.drain(..random.usize(..=len / 30).min(whole.len())).collect();
        tar.extend(tar_entry(number, &member));
    }
    tar.truncate(len);
    tar
}
