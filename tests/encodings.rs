//! `keel verify --encoding NAME --emit table`.

use crate::harness::{Output, folder, keel};
use serde_json::{Value as Json, json};

const MODEL: &str = r#"default Order dec
$include <prelude.sail>
$include <hex_bits.sail>
newtype reg = Reg : bits(2)
enum kind = { Add, Sub }
union op = { Arith : (kind, reg, reg), Jump : bits(5), Pair : bits(2), Halt : unit, Never : unit }
register is_on : bool
mapping reg_code : reg <-> bits(2) = { Reg(r) <-> r }
mapping kind_code : kind <-> bits(2) = { Add <-> 0b00, Sub <-> 0b01 }
mapping code : op <-> bits(8) = {
  Halt() <-> 0x00,
  Arith(k, d, s) <-> 0b00 @ kind_code(k) @ reg_code(s) @ reg_code(d),
  Jump(hi @ lo @ 0b0) <-> lo : bits(1) @ 0b1111 @ hi : bits(3) when is_on,
  Pair(r) <-> 0b100000 @ r when r[0] == bitzero,
  Never() <-> 0xFF when false,
}
function text(i : op) -> string = match i { Halt() => "halt", Pair(r) => concat_str("pair ", bits_str(r)), _ => "other" }
"#;

fn emit(text: &str, flags: &str) -> Output {
    let place = folder(&[("a.sail", text)]);
    let call = keel(&place).args(["verify", "a.sail", "--emit", "table"]);
    call.args(flags.split_whitespace()).run()
}

fn encoding(output: &Output) -> Json {
    let table: Json = serde_json::from_str(&output.stdout).expect(&output.stderr);
    table["encodings"][0].clone()
}

#[test]
fn a_table_has_the_fixed_bits_and_the_fields_of_each_clause() {
    let output = emit(MODEL, "--encoding code");
    assert_eq!(output.status, Some(0), "{output:?}");
    let code = encoding(&output);
    assert_eq!(
        (&code["width"], &code["complete"]),
        (&json!(8), &json!(true))
    );
    let rows = code["clauses"].as_array().unwrap();
    let brief = |it: &Json| json!([it["constructor"], it["mask"], it["match"], it["guard"]]);
    assert_eq!(
        rows.iter().map(brief).collect::<Json>(),
        json!([
            ["Halt", "0xFF", "0x00", null],
            ["Arith", "0xE0", "0x00", null],
            ["Jump", "0x78", "0x78", "is_on"],
            ["Pair", "0xFD", "0x80", "r[0] == bitzero"],
            ["Never", null, null, "false"],
        ])
    );
    assert_eq!(rows[1]["source"]["line"], 12);
    let slice = |high, low, offset: Json| json!({ "high": high, "low": low, "offset": offset });
    assert_eq!(
        rows[1]["fields"],
        json!([
            { "name": "k", "bits": [slice(4, 4, json!(null))] },
            { "name": "d", "bits": [slice(1, 0, json!(0))] },
            { "name": "s", "bits": [slice(3, 2, json!(0))] },
        ])
    );
    let scattered = json!([slice(7, 7, json!(1)), slice(2, 0, json!(2))]);
    assert_eq!(rows[2]["fields"][0]["bits"], scattered);
}

#[test]
fn each_variant_has_an_example_with_its_state_and_text() {
    let code = encoding(&emit(MODEL, "--encoding code --printer text"));
    let examples = |row: usize| code["clauses"][row]["examples"].as_array().unwrap();
    let variants = examples(1)
        .iter()
        .map(|it| json!([it["mask"], it["match"]]));
    assert_eq!(
        variants.collect::<Json>(),
        json!([["0xF0", "0x00"], ["0xF0", "0x10"]])
    );
    for (example, kind) in examples(1).iter().zip(["Add", "Sub"]) {
        let word = u8::from_str_radix(&example["word"].as_str().unwrap()[2..], 16).unwrap();
        let (d, s) = (word & 3, word >> 2 & 3);
        assert!(d != s && d != 0 && s != 0, "{example}");
        let value = format!("Arith({kind}, Reg(0b{d:02b}), Reg(0b{s:02b}))");
        assert_eq!(example["value"], value);
    }
    assert_eq!(examples(2)[0]["state"], json!({ "register is_on": "true" }));
    assert_eq!(examples(3)[0]["text"], "pair 0b10");
    assert!(examples(4).is_empty());
}

#[test]
fn a_clause_that_cannot_be_executed_leaves_the_table_incomplete() {
    let text = MODEL.replace(
        "register is_on : bool",
        r#"val ask = impure "ask" : unit -> bool"#,
    );
    let output = emit(&text.replace("when is_on", "when ask()"), "--encoding code");
    assert_eq!(output.status, Some(3), "{output:?}");
    assert_eq!(encoding(&output)["complete"], false);
    assert!(!output.stdout.contains("Jump") && output.stdout.contains("Pair"));
    assert!(output.stderr.contains("the table of `code` is incomplete"));
}

#[test]
fn a_table_needs_an_encoding() {
    assert_eq!(emit(MODEL, "").status, Some(2));
    let recording = "--encoding code --accepted a.txt --update-accepted";
    assert_eq!(emit(MODEL, recording).status, Some(2));
    assert_eq!(emit(MODEL, "--encoding text").status, Some(2));
}
