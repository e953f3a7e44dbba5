//! What installing depends on.

use std::path::{Path, PathBuf};

/// The manifests that cargo finds when it searches a repository.
fn manifests(folder: &Path) -> Vec<PathBuf> {
    let found = |entry: std::fs::DirEntry| match entry.file_name().to_str() {
        Some("Cargo.toml") => vec![entry.path()],
        Some(name) if entry.path().is_dir() && !name.starts_with('.') && name != "target" => manifests(&entry.path()),
        _ => vec![],
    };
    folder.read_dir().unwrap().map(Result::unwrap).flat_map(found).collect()
}

#[test]
fn cargo_finds_one_package_to_install_from_git() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let has_programs = |manifest: &PathBuf| {
        let named = std::fs::read_to_string(manifest).unwrap().contains("[[bin]]");
        named || ["src/main.rs", "src/bin"].iter().any(|path| manifest.with_file_name(path).exists())
    };
    assert_eq!(manifests(root).into_iter().filter(has_programs).collect::<Vec<_>>(), [root.join("Cargo.toml")]);
}
