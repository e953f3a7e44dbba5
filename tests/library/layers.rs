//! Imports point down, so that frozen code knows of no free code, and they never go round.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the bottom up. Files at the top of `src` that are not named here come above `classic`.
const LAYERS: [&str; 15] = [
    "error",
    "reference_file",
    "machine",
    "stream",
    "entropy",
    "format",
    "dictionary",
    "options",
    "Options",
    "encoder",
    "frame",
    "views",
    "classic",
    "",
    "study",
];

type Module = Vec<String>;

/// Each module of the library, and its code without comments and unit tests.
fn modules(folder: &Path, parent: &[String]) -> Vec<(Module, String)> {
    let of_entry = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_string();
        let module = if name == "mod" { parent.to_vec() } else { [parent, std::slice::from_ref(&name)].concat() };
        match name.as_str() {
            "bin" | "lib" | "tests" | "internal" => vec![],
            _ if path.is_dir() => modules(&path, &module),
            _ => {
                let source = std::fs::read_to_string(path).unwrap();
                let lines = source.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
                vec![(module, lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n"))]
            }
        }
    };
    folder.read_dir().unwrap().flat_map(of_entry).collect()
}

/// The paths that `code` names through `crate::` or `super::`.
fn imports(module: &[String], code: &str) -> Vec<Module> {
    let words = |path: &str| path.split("::").filter(|word| !word.is_empty()).map(String::from).collect::<Module>();
    let path_len = |code: &str| code.find(|c: char| !c.is_alphanumeric() && c != '_' && c != ':').unwrap_or(code.len());
    let mut found = Vec::new();
    for (start, root) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        let (path, rest) = code[start..].split_at(path_len(&code[start..]));
        let ups = path.matches("super::").count();
        let base = if root == "crate::" { &[] } else { &module[..module.len() - ups] };
        let stem = [base, &words(path)[ups.max(1)..]].concat();
        let group = rest.strip_prefix('{').map_or("", |group| &group[..group.find(';').unwrap()]);
        let members = group.split([',', '{']).map(str::trim).map(|member| words(&member[..path_len(member)]));
        found.extend(members.map(|member| [&stem[..], &member].concat()).filter(|path| !path.is_empty()));
    }
    found
}

fn all_imports() -> Vec<(Module, Module)> {
    let all = modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
    all.iter().flat_map(|(module, code)| imports(module, code).into_iter().map(|path| (module.clone(), path))).collect()
}

fn points_up(from: &[String], to: &[String]) -> bool {
    let place = |name: &str| LAYERS.iter().position(|layer| *layer == name);
    let height = |path: &[String]| place(&path[0]).or(place(""));
    let is_across_courses = from[0] == "classic" && to[0] == "classic" && from.get(1) != to.get(1);
    height(from) < height(to) || is_across_courses
}

#[test]
fn a_forbidden_import_is_seen_however_it_is_spelled() {
    let module = ["format", "methods", "text"].map(String::from);
    for (code, is_forbidden) in [
        ("use crate::encoder::finders;", true),
        ("use crate::{entropy::bits, encoder::{finders, levels}};", true),
        ("let found = super::super::super::encoder::finders::repeats::long(plain);", true),
        ("use crate::Stage;", true),
        ("use crate::entropy::{bits, range};", false),
        ("use super::{Coded, part};", false),
    ] {
        assert_eq!(imports(&module, code).iter().any(|path| points_up(&module, path)), is_forbidden, "{code}");
    }
}

#[test]
fn no_import_points_up() {
    let all = all_imports();
    let upward: Vec<_> = all.iter().filter(|(from, to)| points_up(from, to)).collect();
    assert!(all.len() > 500 && upward.is_empty(), "{upward:?}");
}

#[test]
fn no_modules_of_one_folder_import_each_other_in_a_circle() {
    let mut edges = BTreeMap::<Module, BTreeSet<Module>>::new();
    for (from, to) in all_imports() {
        if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
            edges.entry(from[..=fork].to_vec()).or_default().insert(to[..=fork].to_vec());
        }
    }
    // What imports nothing that is left is in no circle.
    while let Some(leaf) = edges.iter().find(|(_, to)| to.iter().all(|to| !edges.contains_key(to))) {
        edges.remove(&leaf.0.clone());
    }
    assert!(edges.is_empty(), "{:?}", edges.keys());
}
