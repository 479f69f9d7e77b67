//! `keel run` with `--elf` and `--tests`.

use crate::harness::{Output, folder, keel};

const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n$include <elf.sail>\n";
const DUMP: &str = r#"
val read = impure "read_ram" : forall 'n, 'n >= 0. (int(64), int('n), bits(64), bits(64)) -> bits(8 * 'n)
function at(address : int) -> bits(64) = read(64, 8, sail_zeros(64), get_slice_int(64, address, 0))
function main() -> unit = {
  print_bits("", at(elf_entry() - 1));
  print_int("", elf_tohost())
}"#;

/// An executable with one segment, which holds 1, 2, 3, 4 and two zeros.
#[derive(Clone, Copy)]
struct Executable {
    is_wide: bool,
    is_big: bool,
    address: u64,
    in_file: u64,
    in_memory: u64,
    segments: u64,
    symbol: &'static [u8; 6],
}

const PLAIN: Executable = Executable {
    is_wide: true,
    is_big: false,
    address: 0x8000_0000,
    in_file: 4,
    in_memory: 6,
    segments: 1,
    symbol: b"tohost",
};

impl Executable {
    fn bytes(self) -> Vec<u8> {
        let [word, header, segment, section, symbol] = if self.is_wide {
            [8, 64, 56, 64, 24]
        } else {
            [4, 52, 32, 40, 16]
        };
        let (symbols, sections) = (header + segment, header + segment + 2 * symbol);
        let (names, at) = (sections + 3 * section, self.address);
        let (data, in_file, in_memory) = (names + 8, self.in_file, self.in_memory);
        let (class, order) = (1 + u8::from(self.is_wide), 1 + u8::from(self.is_big));
        let mut file = vec![0x7F, b'E', b'L', b'F', class, order, 1];
        file.resize(16, 0);
        let mut put = |size: u64, values: &[u64]| {
            for value in values {
                let mut bytes = value.to_le_bytes()[..size as usize].to_vec();
                if self.is_big {
                    bytes.reverse();
                }
                file.extend(bytes);
            }
        };
        put(2, &[2, 0]);
        put(4, &[1]);
        put(word, &[at, header, sections]);
        put(4, &[0]);
        put(2, &[header, segment, self.segments, section, 3, 2]);
        // The virtual address is not where the segment is loaded.
        let places = [data, 0x1000, at, in_file, in_memory];
        if self.is_wide {
            put(4, &[1, 7]);
            put(8, &places);
            put(8, &[1, 0, 0, 0]);
            put(4, &[1]);
            put(2, &[0, 0xFFF1]);
            put(8, &[4660, 0]);
        } else {
            put(4, &[1]);
            put(4, &places);
            put(4, &[7, 1, 0, 0, 0, 0, 1, 4660, 0]);
            put(2, &[0, 0xFFF1]);
        }
        for (kind, start, size, link) in
            [(0, 0, 0, 0), (2, symbols, 2 * symbol, 2), (3, names, 8, 0)]
        {
            put(4, &[0, kind]);
            put(word, &[0, 0, start, size]);
            put(4, &[link, 0]);
            put(word, &[1, symbol]);
        }
        [&file, &[0][..], self.symbol, &[0, 1, 2, 3, 4]].concat()
    }
}

fn run(text: &str, elf: &[u8], flags: &str) -> Output {
    let place = folder(&[("a.sail", &format!("{PRELUDE}{text}"))]);
    std::fs::write(place.path().join("a.elf"), elf).unwrap();
    let call = keel(&place).args(["run", "a.sail"]);
    call.args(flags.split_whitespace()).run()
}

#[test]
fn each_class_and_byte_order_loads() {
    for (is_wide, is_big) in [(true, true), (true, false), (false, true), (false, false)] {
        let elf = Executable {
            is_wide,
            is_big,
            ..PLAIN
        };
        let output = run(DUMP, &elf.bytes(), "--elf a.elf");
        assert_eq!(output.stdout, "0x0000000403020100\n4660\n", "{output:?}");
    }
    let highest = Executable {
        address: u64::MAX - 5,
        ..PLAIN
    };
    let output = run(DUMP, &highest.bytes(), "--elf a.elf");
    assert_eq!(output.stdout, "0x0000000403020100\n4660\n", "{output:?}");
}

#[test]
fn a_damaged_elf_file_is_a_wrong_call() {
    let edited = |edit: fn(&mut Executable)| {
        let mut elf = PLAIN;
        edit(&mut elf);
        elf.bytes()
    };
    let cases = [
        (Vec::new(), "it is not an ELF file"),
        (b"#!/bin/sh\n".to_vec(), "it is not an ELF file"),
        (PLAIN.bytes()[..30].to_vec(), "it is damaged"),
        (edited(|it| it.segments = 900), "it is damaged"),
        (edited(|it| it.segments = 0), "no segment to load"),
        (edited(|it| it.in_file = 5), "past the end of the file"),
        (edited(|it| it.in_file = u64::MAX), "past the end of the"),
        (edited(|it| it.in_memory = 3), "larger in the file"),
        (edited(|it| it.address = u64::MAX - 4), "the last address"),
    ];
    for (bytes, fault) in cases {
        let output = run(DUMP, &bytes, "--elf a.elf");
        assert_eq!(output.status, Some(2), "{output:?}");
        assert!(output.stderr.starts_with("error: cannot load `a.elf`: "));
        assert!(output.stderr.contains(fault), "{fault}: {output:?}");
    }
    assert_eq!(run(DUMP, &[], "--elf missing.elf").status, Some(2));
}

#[test]
fn an_address_that_nothing_gives_stops_the_program() {
    let nameless = Executable {
        symbol: b"tohosT",
        ..PLAIN
    };
    for (flags, fault) in [("--elf a.elf", "no symbol `tohost`"), ("", "`--elf`")] {
        let output = run(DUMP, &nameless.bytes(), flags);
        assert_eq!(output.status, Some(1), "{output:?}");
        assert!(output.stderr.contains(fault), "{output:?}");
    }
}

#[test]
fn junit_has_a_case_for_each_test_and_nothing_else() {
    let text = r#"$[test]
function good() -> unit = print_endline("noise")
$[test]
function bad() -> unit = assert(1 == 2, "no")"#;
    let output = run(text, &[], "--tests --message-format junit");
    assert_eq!(output.status, Some(1));
    let report = &output.stdout;
    assert!(report.starts_with("<?xml") && !report.contains("noise"));
    assert!(report.contains(r#"tests="3" failures="1""#), "{report}");
    assert!(report.contains(r#"<failure type="run-time""#), "{report}");
    assert!(
        output
            .stderr
            .starts_with("noise\npassed    good\nfailed    bad\n")
    );
    assert_eq!(run(text, &[], "--tests --entry good").status, Some(2));
}
