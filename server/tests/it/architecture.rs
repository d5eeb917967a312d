//! The layout of docs/architecture.md: imports point one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const MODULES: [&str; 7] = ["cli", "http", "directory", "auth", "users_file", "store", "config"];
const ROOMS: [&str; 7] = ["upkeep", "sign_in", "credentials", "history", "commit", "change", "state"];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The names that directly follow `prefix`, alone or in braces.
fn named_after(prefix: &str, code: &str) -> BTreeSet<String> {
    let word = |text: &str| text.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').map(word).collect(),
        None => vec![word(rest)],
    };
    code.split(prefix).skip(1).flat_map(names).collect()
}

fn assert_layered(folder: &Path, prefix: &str, layers: &[&str], above_all: &[&str]) {
    for (level, layer) in layers.iter().enumerate() {
        for file in files(&folder.join(layer)) {
            let mut named = named_after(prefix, &code(&file));
            if file == folder.join(layer).join("mod.rs") {
                named.extend(named_after("super::", &code(&file)));
            }
            let upward: Vec<_> =
                layers[..level].iter().chain(above_all).filter(|&&name| named.contains(name)).collect();
            assert!(upward.is_empty(), "{} imports {upward:?}", file.display());
        }
    }
}

#[test]
fn modules_and_rooms_import_only_from_those_below_them() {
    assert_layered(&source(), "crate::", &MODULES, &[]);
    assert_layered(&source().join("directory"), "crate::directory::", &ROOMS, &["Directory"]);
}

#[test]
fn deciding_never_waits_or_touches_the_outside() {
    for file in ["change", "state"].into_iter().flat_map(|room| files(&source().join("directory").join(room))) {
        let code = code(&file);
        for word in ["async ", "std::fs", "tokio::", "Clock", "tracing::", "Transaction"] {
            assert!(!code.contains(word), "{} uses {word}", file.display());
        }
    }
}

#[test]
fn no_files_of_a_folder_import_each_other() {
    let mut imports: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    for file in files(&source()) {
        let unit = if file.ends_with("mod.rs") { file.parent().unwrap().into() } else { file.with_extension("") };
        let siblings = named_after("super::", &code(&file)).into_iter().map(|name| unit.with_file_name(name));
        imports.insert(unit.clone(), siblings.collect());
    }
    // Whatever imports nothing that is left cannot be part of a cycle.
    while let Some(leaf) = imports.keys().find(|unit| imports[*unit].iter().all(|other| !imports.contains_key(other))) {
        imports.remove(&leaf.clone());
    }
    assert!(imports.is_empty(), "a cycle runs through some of {:#?}", imports.keys());
}
