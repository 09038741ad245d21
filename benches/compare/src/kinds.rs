//! Bytes of other kinds than Silesia's, for LZ4.

use std::path::Path;
use std::{env, fs};

use crate::data;

type Files = Vec<(String, Vec<u8>)>;

fn add_source(folder: &Path, text: &mut Vec<u8>) {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        if path.is_dir() {
            add_source(&path, text);
        } else {
            text.extend(fs::read(path).unwrap());
        }
    }
}

pub fn other_kinds() -> [(&'static str, Files); 3] {
    let (texts, numbers) =
        data::all_columns().into_iter().partition(|(name, _)| name.ends_with(".txt"));
    let mut source = Vec::new();
    for folder in ["../../src", "../../kernels", "../../tests/suite"] {
        add_source(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut source);
    }
    let program = fs::read(env::current_exe().unwrap()).unwrap();
    let code = vec![("lanepack's source".into(), source), ("this program".into(), program)];
    [
        ("Columns of numbers", numbers),
        ("Columns of text and JSON", texts),
        ("Source code and a program", code),
    ]
}
