//! A released version of the format never gains a codec, a type or a nesting, since its readers would
//! refuse that. Each version's are listed in a golden file.

extern crate std;

use alloc::format;
use alloc::string::String;
use std::{env, fs};

use super::table::{validity_place, values_place};
use crate::column::format::codec::{Codec, CodecSet};
use crate::column::format::version::Version;
use crate::column::nodes::Place;
use crate::column::nodes::description::{Child, Lanes};
use crate::{DataType, Isa};

fn listing(version: Version) -> String {
    let names = |set: CodecSet| -> String {
        Codec::all().filter(|&codec| set.contains(codec)).map(|codec| format!(" {codec}")).collect()
    };
    let children = |children: &[Child]| -> String {
        let line =
            |child: &Child| format!("  {}:{}\n", child.role, names(child.codecs_in(version)));
        children.iter().map(line).collect()
    };
    let place = values_place(version, Isa::SCALAR, DataType::Bytes);
    let validity = validity_place(version, Isa::SCALAR);
    let mut listing =
        format!("values:{}\nvalidity:{}\n", names(place.allowed), names(validity.allowed));
    for description in place.table.by_tag.iter().filter(|one| place.allowed.contains(one.codec)) {
        if let Some(usage) = &description.numbers {
            let Lanes { floats_only, u8, u16, u32, u64 } = usage.code;
            let bits =
                [u8.map(|_| " 8"), u16.map(|_| " 16"), u32.map(|_| " 32"), u64.map(|_| " 64")];
            let bits: String = bits.into_iter().flatten().collect();
            let kind = if floats_only { "floats" } else { "numbers" };
            listing +=
                &format!("{} of {kind}{bits}\n{}", description.name, children(usage.children));
        }
        if let Some(usage) = &description.text {
            listing += &format!("{} of strings\n{}", description.name, children(usage.children));
        }
    }
    listing
}

#[test]
fn no_version_changes_its_nesting() {
    for version in Version::ALL {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/column_nesting");
        let path = format!("{folder}/v{}.txt", version as u8);
        if env::var_os("LANEPACK_ADD_GOLDEN").is_some() && !fs::exists(&path).unwrap() {
            fs::write(&path, listing(version)).unwrap();
        }
        assert_eq!(listing(version), fs::read_to_string(&path).expect(&path));
    }
}

/// Nothing else bounds the stack and the work that a few bytes can ask for.
#[test]
fn no_tree_can_be_deeper_than_eight_nodes() {
    fn check(place: Place, depth: usize) {
        for description in place.table.in_order.iter().filter(|one| place.admits(one)) {
            assert!(depth <= 8, "{} can be its own descendant", description.name);
            for index in 0..place.children(description).len() {
                check(place.below(description, index), depth + 1);
            }
        }
    }
    for data_type in [DataType::F64, DataType::I64, DataType::Bytes] {
        check(values_place(Version::NEWEST, Isa::SCALAR, data_type), 1);
    }
}
