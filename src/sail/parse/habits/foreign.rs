//! The words, signs and numbers of other languages, and what Sail has for each.

pub const LOOP: &str = "a loop over numbers is written `foreach (i from 0 to 7) { ... }`";

pub const MATCH: &str = "write `match x { A => ..., B => ..., _ => ... }`";

pub const SLICE: &str = "a slice is written with `..`, as in `x[7 .. 0]`";

pub const FUNCTION: &str = "write `function name(x : int) -> int = ...`";

pub const WHEN: &str = "the condition of a mapping clause follows `when`";

/// Words of other languages, and what Sail has for each.
pub const STATEMENT_WORDS: &[(&str, &str)] = &[
    ("for", LOOP),
    ("switch case casez", MATCH),
    ("elif elsif elseif", "write `else if`"),
    (
        "begin",
        "a block is written `{ ... }`, without `begin` and `end`",
    ),
    (
        "const constant final auto",
        "a constant is declared with `let`, as in `let x = 1`",
    ),
    (
        "mut mutable",
        "a variable that changes is declared with `var`, as in `var x : int = 0`",
    ),
    ("assign", "an assignment is written `x = e`"),
    ("loop", "write `while true do { ... }`"),
    ("raise", "write `throw`"),
];

pub const DEFINITION_WORDS: &[(&str, &str)] = &[
    ("where", WHEN),
    ("fn fun func def void task procedure static", FUNCTION),
    (
        "typedef using",
        "write `type name = ...`, or `struct`, `union` or `enum` and a name",
    ),
    (
        "const constant parameter localparam",
        "write `let name : type = ...`",
    ),
    (
        "var reg wire logic",
        "state is declared as `register name : type`",
    ),
    (
        "include use open",
        "write `$include \"file.sail\"`, or `$include <file.sail>` for the library",
    ),
    (
        "clause",
        "write `function clause`, `mapping clause`, `union clause` or `enum clause`",
    ),
];

pub const STATEMENT_KEYWORDS: &str =
    "let var if match foreach while repeat return throw try assert";
pub const DEFINITION_KEYWORDS: &str = "function val mapping register let type struct union enum \
    bitfield overload scattered default end newtype constraint private instantiation infix infixl infixr";

pub fn advice_on(word: &str, table: &[(&str, &'static str)]) -> Option<&'static str> {
    let row = table
        .iter()
        .find(|row| row.0.split(' ').any(|it| it == word));
    row.map(|row| row.1)
}

/// The keyword that `word` is a slip for.
pub fn meant<'k>(word: &str, keywords: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let lower = word.to_ascii_lowercase();
    let distance = |it: &&str| strsim::osa_distance(it, &lower);
    let plausible = keywords
        .into_iter()
        .filter(|it| it.len().abs_diff(word.len()) < 3);
    (plausible.min_by_key(distance)).filter(|it| *it != word && distance(it) <= it.len() / 3)
}

/// Advice on an infix operator that has no fixity.
pub fn on_operator(sign: &str) -> Option<String> {
    Some(match sign {
        "&&" => "write `&`, which on booleans also skips its right operand when it can".into(),
        "||" => "write `|`, which on booleans also skips its right operand when it can".into(),
        "===" => "write `==`".into(),
        "!==" | "<>" | "/=" | "=/=" => "\"not equal\" is written `!=`".into(),
        "=<" => "write `<=`".into(),
        ":=" | "<-" => "an assignment is written `x = e`".into(),
        "**" => "a power is written `2 ^ n`".into(),
        "++" => "`@` joins bitvectors, and `x = x + 1` adds one".into(),
        "--" | "---" => "a comment starts with `//`".into(),
        "..." | "..=" | "+:" | "-:" => SLICE.into(),
        "<=>" | "<-->" | "<>>" => "the two sides of a mapping are joined by `<->`".into(),
        "<<" => "the library has `sail_shiftleft(x, n)`; for the operator, declare `infixl 7 <<` and overload it".into(),
        ">>" | ">>>" => format!("the library has `sail_shiftright(x, n)` and `sail_arith_shiftright(x, n)`; for the operator, declare `infixl 7 {sign}` and overload it"),
        "+=" | "-=" | "*=" | "|=" | "&=" | "^=" | "<<=" | ">>=" | "%=" | "@=" => {
            let operator = &sign[..sign.len() - 1];
            format!("write the assignment out, as in `x = x {operator} e`")
        }
        _ => {
            let first = sign.strip_suffix(['-', '*']).filter(|it| (1..=2).contains(&it.len()))?;
            format!("if `{first}` and `{}` are two operators, put a space between them", &sign[first.len()..])
        }
    })
}

/// How `8'hFF` is written in Sail, where the digits give the width.
pub fn verilog_literal(width: &str, rest: &str) -> String {
    let radix = match rest.as_bytes().get(1).map(u8::to_ascii_lowercase) {
        Some(b'b') => Some(2),
        Some(b'd') => Some(10),
        Some(b'h') => Some(16),
        _ => None,
    };
    let value =
        radix.and_then(|radix| u128::from_str_radix(&rest[2..].replace('_', ""), radix).ok());
    match (width.parse::<usize>(), value) {
        (Ok(width @ 1..=128), Some(value)) if width % 4 == 0 && radix != Some(2) => {
            format!(
                "write `0x{value:0digits$X}`, whose digits give its width",
                digits = width / 4
            )
        }
        (Ok(width @ 1..=128), Some(value)) => {
            format!("write `0b{value:0width$b}`, whose digits give its width")
        }
        _ => "a bitvector is written `0b0101` or `0xFF`, and its digits give its width".into(),
    }
}
