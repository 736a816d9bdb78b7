//! Data flows one way: a module imports only those before it.

use std::path::{Path, PathBuf};

/// The layers of docs/architecture.md, and within each the order of its modules.
const LAYERS: [&[&str]; 8] = [
    &["base"],
    &["arith", "netlist", "library"],
    &["tcl", "sdc", "timing", "arrivals"],
    &["check", "prefix", "passes", "schematic"],
    &["carry", "datapath", "fpga"],
    &["mapper"],
    &["flow", "design"],
    &["options", "emit", "hdl", "cells"],
];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// What `text`, a file of `module`, may not import. Comments and the file's own tests are free.
fn forbidden(module: &str, text: &str) -> Vec<String> {
    let order = LAYERS.concat();
    let rank = order.iter().position(|&name| name == module).unwrap_or_else(|| panic!("{module} is in no layer"));
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    let paths = code.filter(|line| !line.trim().starts_with("//")).flat_map(|line| line.split("crate::").skip(1));
    let first = |path: &str| path.chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect::<String>();
    // The hidden macros for block types are at the root, as exported macros have to be.
    paths.map(first).filter(|name| !order[..=rank].contains(&name.as_str()) && !name.starts_with("__")).collect()
}

#[test]
fn each_module_imports_only_earlier_ones() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in sources(root.clone()).iter().filter(|file| !file.ends_with("lib.rs") && !file.ends_with("tests.rs")) {
        let parts: Vec<&str> = file.strip_prefix(&root).unwrap().iter().map(|part| part.to_str().unwrap()).collect();
        let text = std::fs::read_to_string(file).unwrap();
        assert_eq!(forbidden(parts[0].trim_end_matches(".rs"), &text), [""; 0], "{}", file.display());
        let depth = parts.len() - usize::from(file.ends_with("mod.rs"));
        let climbs_out = format!("\nuse {}", "super::".repeat(depth));
        assert!(!text.contains(&climbs_out), "{} reaches the root through `super`", file.display());
    }
}

#[test]
fn an_import_of_a_later_module_is_found() {
    assert_eq!(forbidden("check", "use crate::netlist::Net;\nuse crate::datapath::Heap;"), ["datapath"]);
    assert_eq!(forbidden("base", "fn f() -> crate::Options {}\n// crate::flow"), ["Options"]);
}
