//! The built-in library: the text behind `$include <...>` when no Sail is installed.
//!
//! The two versions share their text. Where they differ, a file tests `KEEL_SAIL_0_20`, which the
//! preprocessor defines under 0.20. Names, signatures and overload order are those that
//! specifications expect of Sail's library; each extern keeps the one name that `verify` knows it by.

use super::Version;

/// The part that Sail 0.20 reads without being asked.
pub const CORE: &str = "core/corelib.sail";

struct LibraryFile {
    path: &'static str,
    text: &'static str,
}

macro_rules! library_file {
    ($path:literal) => {
        LibraryFile {
            path: $path,
            text: include_str!(concat!("library/", $path)),
        }
    };
}

const SHARED: &[LibraryFile] = &[
    library_file!("arith.sail"),
    library_file!("concurrency_interface.sail"),
    library_file!("concurrency_interface/barrier.sail"),
    library_file!("concurrency_interface/read_write.sail"),
    library_file!("concurrency_interface/read_write_v1.sail"),
    library_file!("concurrency_interface/cache_op.sail"),
    library_file!("concurrency_interface/common.sail"),
    library_file!("concurrency_interface/emulator_memory.sail"),
    library_file!("concurrency_interface/exception.sail"),
    library_file!("concurrency_interface/sysreg.sail"),
    library_file!("concurrency_interface/tlbi.sail"),
    library_file!("concurrency_interface/translation.sail"),
    library_file!("core/corelib.sail"),
    library_file!("dec_bits.sail"),
    library_file!("elf.sail"),
    library_file!("exception.sail"),
    library_file!("exception_basic.sail"),
    library_file!("exception_result.sail"),
    library_file!("float.sail"),
    library_file!("float/add.sail"),
    library_file!("float/arith_internal.sail"),
    library_file!("float/common.sail"),
    library_file!("float/eq.sail"),
    library_file!("float/ge.sail"),
    library_file!("float/ge_quiet.sail"),
    library_file!("float/gt.sail"),
    library_file!("float/gt_quiet.sail"),
    library_file!("float/inf.sail"),
    library_file!("float/interface.sail"),
    library_file!("float/le.sail"),
    library_file!("float/le_quiet.sail"),
    library_file!("float/lt.sail"),
    library_file!("float/lt_quiet.sail"),
    library_file!("float/nan.sail"),
    library_file!("float/ne.sail"),
    library_file!("float/normal.sail"),
    library_file!("float/sign.sail"),
    library_file!("float/zero.sail"),
    library_file!("flow.sail"),
    library_file!("generic_equality.sail"),
    library_file!("hex_bits.sail"),
    library_file!("hex_bits_signed.sail"),
    library_file!("instr_kinds.sail"),
    library_file!("isla.sail"),
    library_file!("mapping.sail"),
    library_file!("mono_rewrites.sail"),
    library_file!("option.sail"),
    library_file!("prelude.sail"),
    library_file!("real.sail"),
    library_file!("regfp.sail"),
    library_file!("result.sail"),
    library_file!("reverse_endianness.sail"),
    library_file!("smt.sail"),
    library_file!("string.sail"),
    library_file!("trace.sail"),
    library_file!("vector.sail"),
    library_file!("vector_dec.sail"),
    library_file!("vector_inc.sail"),
];

const ONLY_0_19: &[LibraryFile] = &[library_file!("concurrency_interface/v1.sail")];

const ONLY_0_20: &[LibraryFile] = &[
    library_file!("asl_compat.sail"),
    library_file!("concurrency_interface/read_write_v2.sail"),
    library_file!("float/classify.sail"),
    library_file!("float/rounding.sail"),
];

fn files(version: Version) -> impl Iterator<Item = &'static LibraryFile> {
    let own = match version {
        Version::V0_19 => ONLY_0_19,
        Version::V0_20 => ONLY_0_20,
    };
    SHARED.iter().chain(own)
}

/// The text of a library file. `path` is what stands between the angle brackets, normalised.
pub fn lookup(path: &str, version: Version) -> Option<&'static str> {
    files(version)
        .find(|file| file.path == path)
        .map(|file| file.text)
}

/// Every path that [`lookup`] knows.
pub fn names(version: Version) -> impl Iterator<Item = &'static str> {
    files(version).map(|file| file.path)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use super::*;

    const VERSIONS: [Version; 2] = [Version::V0_19, Version::V0_20];

    /// The includes of `text`, less those that a test of the version turns off.
    fn includes(text: &str, version: Version) -> Vec<&str> {
        let is_0_20 = matches!(version, Version::V0_20);
        // One entry for each open conditional: whether it holds, if it tests the version.
        let mut open: Vec<Option<bool>> = Vec::new();
        let mut found = Vec::new();
        for line in text.lines() {
            if line.starts_with("$if") {
                open.push((line == "$ifdef KEEL_SAIL_0_20").then_some(is_0_20));
            } else if line == "$else" {
                let innermost = open.last_mut().expect("`$else` follows a test");
                *innermost = innermost.map(|holds| !holds);
            } else if line == "$endif" {
                open.pop().expect("`$endif` follows a test");
            } else if let Some(path) = line.strip_prefix("$include <")
                && !open.contains(&Some(false))
            {
                found.push(path.trim_end_matches('>'));
            }
        }
        assert!(open.is_empty(), "a conditional is left open");
        found
    }

    fn collect_paths(folder: &Path, prefix: &str, paths: &mut BTreeSet<String>) {
        for entry in folder.read_dir().unwrap() {
            let entry = entry.unwrap();
            let path = format!("{prefix}{}", entry.file_name().display());
            if entry.path().is_dir() {
                collect_paths(&entry.path(), &format!("{path}/"), paths);
            } else {
                paths.insert(path);
            }
        }
    }

    #[test]
    fn every_include_resolves_in_its_own_version() {
        for version in VERSIONS {
            for file in files(version) {
                for path in includes(file.text, version) {
                    assert!(
                        lookup(path, version).is_some(),
                        "{} includes {path}",
                        file.path
                    );
                }
            }
        }
    }

    #[test]
    fn every_file_in_the_folder_is_served() {
        let mut on_disk = BTreeSet::new();
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/sail/library");
        collect_paths(&folder, "", &mut on_disk);
        let served = VERSIONS
            .into_iter()
            .flat_map(names)
            .map(String::from)
            .collect();
        assert_eq!(on_disk, served);
    }

    #[test]
    fn a_file_of_one_version_is_missing_from_the_other() {
        assert!(lookup("float/classify.sail", Version::V0_20).is_some());
        assert!(lookup("float/classify.sail", Version::V0_19).is_none());
        assert!(lookup("concurrency_interface/v1.sail", Version::V0_19).is_some());
        assert!(lookup("concurrency_interface/v1.sail", Version::V0_20).is_none());
    }
}
