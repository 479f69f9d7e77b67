//! The example ISA is clean. The broken examples run with the UI tests.

use crate::harness::{keel, root};

#[test]
fn dinghy_is_clean_in_both_versions_under_the_strictest_flags() {
    let strict = [
        "--strict-var",
        "--strict-bitvector",
        "--strict-exponentials",
    ];
    for version in ["0.19", "0.20"] {
        for flags in [&[][..], &strict] {
            let output = keel(root())
                .args(["check", "--sail-version", version, "sail-examples/dinghy"])
                .args(flags)
                .run();
            assert_eq!(
                output.stderr, "Checked 5 files: no errors\n",
                "{version} {flags:?}"
            );
        }
    }
}
