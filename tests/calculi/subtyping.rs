//! Subtyping, joins and meets.

super::rules! {
    s_refl: "S-Refl",
        "f = lambda x:{a:A, b:B}. x as {a:A}; 0;" => "0 : Nat",
        "lambda x:{a:A}. x as {a:B};" => "type-mismatch";
    s_trans: "SA-Trans-TVar",
        "f = lambda X<:{a:A, b:B}. lambda Y<:X. lambda y:Y. y as {a:A}; 0;" => "0 : Nat",
        "lambda X<:{a:A}. lambda Y<:X. lambda y:Y. y as {a:A, b:B};" => "type-mismatch";
    s_top: "S-Top",
        "f = lambda x:A -> B. x as Top; 0;" => "0 : Nat",
        "lambda x:Top. x as A;" => "type-mismatch";
    s_bot: "S-Bot",
        "f = lambda x:Bot. x as A -> B; 0;" => "0 : Nat",
        "lambda x:A. x as Bot;" => "type-mismatch";
    s_arrow: "S-Arrow",
        "f = lambda x:Top -> A. x as B -> Top; 0;" => "0 : Nat",
        "lambda x:B -> A. x as Top -> A;" => "type-mismatch";
    s_rcd_width: "S-Rcd",
        "f = lambda x:{a:A, b:B}. x as {a:A}; 0;" => "0 : Nat",
        "lambda x:{a:A}. x as {a:A, b:B};" => "type-mismatch";
    s_rcd_depth: "S-Rcd",
        "f = lambda x:{a:A}. x as {a:Top}; 0;" => "0 : Nat",
        "lambda x:{a:Top}. x as {a:A};" => "type-mismatch";
    s_rcd_perm: "S-Rcd",
        "f = lambda x:{a:A, b:B}. x as {b:B, a:A}; 0;" => "0 : Nat",
        "lambda x:{a:A, b:B}. x as {b:A, a:B};" => "type-mismatch";
    s_rcd: "S-Rcd",
        "f = lambda x:{a:A, b:B, c:C}. x as {c:Top, a:A}; 0;" => "0 : Nat",
        "lambda x:{a:A, b:B}. x as {c:Top, a:A};" => "type-mismatch";
    s_variant_width: "S-Variant",
        "f = lambda x:<a:A>. x as <a:A, b:B>; 0;" => "0 : Nat",
        "lambda x:<a:A, b:B>. x as <a:A>;" => "type-mismatch";
    s_variant_depth: "S-Variant",
        "f = lambda x:<a:A>. x as <a:Top>; 0;" => "0 : Nat",
        "lambda x:<a:Top>. x as <a:A>;" => "type-mismatch";
    s_variant_perm: "S-Variant",
        "f = lambda x:<a:A, b:B>. x as <b:B, a:A>; 0;" => "0 : Nat",
        "lambda x:<a:A, b:B>. x as <b:A, a:B>;" => "type-mismatch";
    s_list: "S-List",
        "f = lambda x:List A. x as List Top; 0;" => "0 : Nat",
        "lambda x:List Top. x as List A;" => "type-mismatch";
    sa_top: "S-Top",
        "f = lambda x:All X. X. x as Top; 0;" => "0 : Nat",
        "lambda x:Top. x as All X. X;" => "type-mismatch";
    sa_refl_tvar: "SA-Refl-TVar",
        "f = lambda x:All X. {X, A}. x as All Y. {Y}; 0;" => "0 : Nat",
        "lambda x:All X. All Y. X. x as All X. All Y. Y;" => "type-mismatch";
    sa_trans_tvar: "SA-Trans-TVar",
        "f = lambda x:All X<:A. X. x as All X<:A. A; 0;" => "0 : Nat",
        "lambda x:All X<:A. A. x as All X<:A. X;" => "type-mismatch";
    sa_arrow: "S-Arrow",
        "f = lambda x:All X<:A. A -> X. x as All X<:A. X -> A; 0;" => "0 : Nat",
        "lambda x:All X<:A. X -> A. x as All X<:A. A -> X;" => "type-mismatch";
    sa_all: "SA-All",
        "f = lambda x:All X. X. x as All X<:A. A; 0;" => "0 : Nat",
        "lambda x:All X<:A. X. x as All X. X;" => "type-mismatch";
    // With the inclusion of labels the other way round, both verdicts would be reversed.
    sa_rcd: "S-Rcd",
        "f = lambda x:{a:A}. x as {}; 0;" => "0 : Nat",
        "lambda x:{}. x as {a:A};" => "type-mismatch";
}

fn join(a: &str, b: &str) -> String {
    let program =
        format!("X <: {{a:A, b:B}}; a : {a}; b : {b}; c = if true then {{a}} else {{b}};");
    let ran = super::run(&[], &program);
    assert_eq!(ran.errors, "");
    let last = ran.output.lines().last().unwrap();
    last["c : {".len()..last.len() - 1].to_owned()
}

#[test]
fn joins() {
    assert_eq!(join("A", "B"), "Top");
    assert_eq!(join("Bot", "B"), "B");
    assert_eq!(join("{a:A, b:B}", "{b:C, a:A, c:C}"), "{a:A,b:Top}");
    assert_eq!(join("<a:A, b:B>", "<b:C, c:C>"), "<a:A,b:Top,c:C>");
    assert_eq!(join("List {a:A, b:B}", "List {a:A, c:C}"), "List {a:A}");
    assert_eq!(join("X", "{a:A, c:C}"), "{a:A}");
    assert_eq!(join("All Y. {Y, A}", "All Z. {Z, B}"), "All Z. {Z,Top}");
    assert_eq!(join("All Y<:A. Y", "All Y<:B. Y"), "All Y<:Bot. Y");
}

#[test]
fn meets() {
    assert_eq!(join("A -> C", "B -> C"), "Bot->C");
    assert_eq!(join("{a:A} -> C", "{b:B} -> C"), "{a:A,b:B}->C");
    assert_eq!(join("<a:A, b:B> -> C", "<b:B, c:C> -> C"), "<b:B>->C");
    assert_eq!(join("(A -> C) -> C", "(B -> C) -> C"), "(Top->C)->C");
}

#[test]
fn a_term_of_type_bot_can_be_used_as_anything() {
    let program = "f = lambda x:Bot. {x x, x.l, x [Nat], fix x, case x of <a=y> ==> y};";
    super::accepted(&[], program, "f : Bot -> {Bot, Bot, Bot, Bot, Bot}");
}
