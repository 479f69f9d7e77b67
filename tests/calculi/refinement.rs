//! The rules of refinement typing and inference. The `?` of a program is filled in two ways: the
//! first is accepted, and the second is the near miss.

use super::{accepted, refused, run};

macro_rules! twins {
    ($($test:ident: $program:expr, $right:literal, $wrong:literal => $code:literal;)*) => {$(
        #[test]
        fn $test() {
            let program = $program.concat();
            assert_eq!(run(&[], &program.replace('?', $right)).errors, "");
            refused(&[], &program.replace('?', $wrong), $code);
        }
    )*};
}

const POS: &str = "Pos = {v:Int | v > 0};";
const BOX: &str = "data Box[A, p:A -> Bool] = Box({v:A | p v});";
const ID: &str = "id = (lambda [p:Int -> Bool]. lambda x. x) as All [p:Int -> Bool]. {v:Int | p v} -> {v:Int | p v};";
const PICK: &str = "Even = {v:Int | v % 2 == 0}; pick = lambda X. lambda x:X. lambda y:X. (if true then x else y) as X;";
const SEQ: &str = "data Seq[A] = Nil | Cons(A, Seq[A]);";
const LEN: &str = "measure len : All A. Seq[A] -> Nat = Nil ==> 0 | Cons x xs ==> 1 + len xs;";
const NEVER: &str = "never = (letrec f : Int -> {v:Int | false} = lambda x. f x in f);";

twins! {
    // Typing
    r_const:
        ["3 as {v:Int | v == ?};"],
        "3", "4" => "unproved-constraint";
    r_var:
        ["lambda x:Int. lambda y:Int. ? as {v:Int | v == x};"],
        "x", "y" => "unproved-constraint";
    r_abs:
        ["(lambda x:{v:Int | v ? 0}. x) as {v:Int | v > 0} -> Int;"],
        ">=", "<" => "unproved-constraint";
    r_app:
        [POS, "f = (lambda x. x + 1) as x:Int -> {v:Int | v > x}; (f ?) as Pos;"],
        "0", "(-1)" => "unproved-constraint";
    r_if:
        ["lambda x:Int. (if x ? 0 then x else 0 - x) as Nat;"],
        ">", "<" => "unproved-constraint";
    r_if_synthesised:
        [POS, "f = (lambda x. x > 9) as Int -> Bool; lambda x:Int. if x > 0 ? f x then x as Pos else 1;"],
        "&&", "||" => "unproved-constraint";
    r_if_joins_records:
        ["lambda b:Bool. (let r = if b then {n=1, m=2} else {n=?} in r.n) as Nat;"],
        "0", "-1" => "unproved-constraint";
    r_if_joins_functions:
        [POS, "lambda b:Bool. (let f = if b then lambda x:Int. 1 else lambda x:Pos. x in f ?) as Pos;"],
        "1", "0" => "unproved-constraint";
    r_sub:
        ["(5 as {v:Int | v > 4}) as {v:Int | v > ?};"],
        "3", "5" => "unproved-constraint";
    r_let:
        [POS, "(let x = 2 in let y = x - ? in y) as Pos;"],
        "1", "2" => "unproved-constraint";
    r_letrec:
        ["(letrec sum : Int -> Int = lambda n. if n <= 0 then ? else n + sum (n - 1) in sum 4) as Nat;"],
        "0", "-1" => "unproved-constraint";
    r_tabs:
        ["(lambda X. lambda x:X. lambda y:X. ?) as All X. x:X -> X -> {v:X | v == x};"],
        "x", "y" => "unproved-constraint";
    r_tapp:
        [POS, "id = lambda X. lambda x:X. x as X; (id[Int] ?) as Pos;"],
        "1", "0" => "unproved-constraint";
    r_tapp_at_bool:
        ["id = lambda X. lambda x:X. x; (id[Bool] ?) as {v:Bool | v};"],
        "true", "false" => "unproved-constraint";
    r_pabs:
        ["f = lambda [p:Int -> Bool]. lambda x:{v:Int | p v}. (x + ?) as {v:Int | p v};"],
        "0", "1" => "unproved-constraint";
    r_papp:
        [ID, "id [{v | v > 3}] ?;"],
        "4", "3" => "unproved-constraint";
    r_papp_inferred:
        [ID, "(id [_] ?) as {v:Int | v > 3};"],
        "4", "3" => "unproved-constraint";
    r_papp_needs_a_quantifier:
        [ID, "? [{v | v > 3}];"],
        "id", "(id 1)" => "type-mismatch";
    r_con:
        [BOX, "Box[Int] [{v | v > 3}] ?;"],
        "4", "3" => "unproved-constraint";
    r_case:
        [BOX, POS, "lambda b:Box[Int, {v | v > ?}]. (case b of Box x ==> x) as Pos;"],
        "0", "-1" => "unproved-constraint";
    r_case_covers_every_constructor:
        ["data T = A | B(Int); case A of A ==> 0 ?;"],
        "| B n ==> n", "" => "incomplete-match";
    r_case_binds_every_field:
        ["data T = B(Int, Int); case B 1 2 of B ? ==> 0;"],
        "x y", "x" => "bad-pattern";
    r_case_of_a_sum:
        [POS, "lambda s:Pos + Nat. case s of inl x ==> 1 / x | inr y ==> 1 / (y + ?);"],
        "1", "0" => "unproved-constraint";
    r_list:
        [POS, "(head[Int] (cons[Int] 1 (cons[Int] ? nil[Int]))) as Pos;"],
        "2", "0" => "unproved-constraint";
    r_pattern:
        [POS, "let {a=x:Pos, b=y} = {a=?, b=0} in x;"],
        "1", "0" => "unproved-constraint";
    r_divide:
        ["lambda x:Int. x ? 0 && 10 % x == 0;"],
        "!=", ">=" => "unproved-constraint";

    // Subtyping
    sub_base:
        ["lambda X. lambda y:X. lambda z:X. lambda x:{v:X | v == y}. x as {v:X | v == ?};"],
        "y", "z" => "unproved-constraint";
    sub_fun_domain:
        [POS, "lambda f:Nat -> Int. f as ? -> Int;"],
        "Pos", "Int" => "unproved-constraint";
    sub_fun_result:
        ["lambda f:x:Int -> {v:Int | v > x}. f as y:Nat -> {v:Int | v > y + ?};"],
        "0", "1" => "unproved-constraint";
    sub_all:
        ["lambda f:All X. X -> {v:Int | v > 1}. f as All Y. Y -> {v:Int | v > ?};"],
        "0", "2" => "unproved-constraint";
    sub_all_bound:
        [POS, "lambda f:All X<:Nat. X -> X. f as All Y<:?. Y -> Y;"],
        "Pos", "Int" => "unproved-constraint";
    sub_tvar:
        [POS, "lambda X<:?. lambda x:X. 1 / x;"],
        "Pos", "Nat" => "unproved-constraint";
    sub_con_refinement:
        [BOX, "lambda a:Box[Int]. lambda b:Box[Int]. ? as {v:Box[Int] | v == a};"],
        "a", "b" => "unproved-constraint";
    sub_con_type_argument:
        [BOX, POS, "lambda b:Box[?]. b as Box[Nat];"],
        "Pos", "Int" => "unproved-constraint";
    sub_con_predicate_argument:
        [BOX, "lambda b:Box[Int, {v | v > 1}]. b as Box[Int, {v | v > ?}];"],
        "0", "2" => "unproved-constraint";
    sub_pred:
        [ID, "id as All [q:Int -> Bool]. {v:Int | q v && v > 0} -> {v:Int | q v && v > ?};"],
        "0", "1" => "unproved-constraint";

    // Well-formedness
    wf_base:
        ["T = {v:Int | v ? 1};"],
        ">", "+" => "ill-formed-type";
    wf_base_has_no_calls:
        ["f = lambda x:Int. x; n = 1; T = {v:Int | v > ?};"],
        "n", "f 1" => "ill-formed-type";
    wf_fun:
        ["T = x:? -> {v:Int | v > x};"],
        "Int", "Bool" => "ill-formed-type";
    wf_fun_scope:
        ["T = x:Int -> {v:Int | v > ?} -> y:Int -> Int;"],
        "x", "y" => "unknown-name";
    wf_all:
        ["T = All X<:?. {v:X | v > 0};"],
        "Int", "Top" => "ill-formed-type";
    wf_con:
        [BOX, "T = Box[?];"],
        "Int", "Int, Int" => "ill-formed-type";
    wf_pred:
        [BOX, "T = Box[?, {v | v > 0}];"],
        "Int", "Bool" => "ill-formed-type";
    wf_pred_arity:
        [BOX, "T = Box[Int, {? | v > 0}];"],
        "v", "u, v" => "ill-formed-type";
    wf_pred_variable:
        [BOX, "T = All [q:? -> Bool]. Box[Int, q];"],
        "Int", "Bool" => "ill-formed-type";
    wf_pred_true:
        [BOX, "lambda b:Box[Int]. b as Box[Int, {v | ?}];"],
        "true", "v > 0" => "unproved-constraint";
    wf_pred_conjunction:
        ["T = All [p:Int -> Bool]. All [q:Bool -> Bool]. {v:Int | p v && q ?};"],
        "(v > 0)", "v" => "ill-formed-type";

    // Substitution for a predicate. Repeating the left conjunct would lose `v < 9`.
    substitute_conjunction:
        ["f = lambda [p:Int -> Bool]. lambda x:{v:Int | p v && v < 9}. 0; f [{v | v > 0}] ?;"],
        "8", "9" => "unproved-constraint";
    substitute_application:
        ["f = lambda [p:Int -> Int -> Bool]. lambda x:Int. lambda y:{v:Int | p x v}. 0; f [{a, b | a < b}] 1 ?;"],
        "2", "1" => "unproved-constraint";
    substitute_shadowed:
        ["f = lambda [p:Int -> Bool]. lambda [p:Int -> Bool]. lambda x:{v:Int | p v}. 0; f [{v | false}] [{v | v > 0}] ?;"],
        "1", "0" => "unproved-constraint";

    // Predicate templates. `pick` hides its result from everything but a predicate variable.
    inst:
        [ID, POS, "{(id 1) as Pos, (id ?) as {v:Int | v < 0}};"],
        "(-1)", "1" => "unproved-constraint";
    gen_at_let:
        [PICK, "let f = lambda x:Int. lambda y:Int. pick[Int] x ? in {(f 2 4) as Even, f 1 3};"],
        "y", "(y + 1)" => "unproved-constraint";
    gen_at_letrec:
        [PICK, "letrec f : Int -> Int -> Int = lambda n. lambda x. if n <= 0 then x else f (n - 1) ? in {(f 3 4) as Even, f 3 5};"],
        "x", "(x + 1)" => "unproved-constraint";

    // Instantiating here, and not generalising, would leave both calls with one predicate.
    gen_under_a_type_quantifier:
        [PICK, "let f = lambda X. lambda x:Int. pick[Int] x x in {(f[Unit] ?) as Even, f[Unit] 1};"],
        "2", "3" => "unproved-constraint";
    split_base:
        [PICK, "f = lambda x:Int. lambda y:Int. pick[Int] x x; (f ? 1) as Even;"],
        "2", "1" => "unproved-constraint";
    split_fun:
        [PICK, "twice = lambda f:Int -> Int. lambda x:Int. f (f x); (twice (lambda n. n + ?) 0) as Even;"],
        "2", "1" => "unproved-constraint";
    split_con:
        [PICK, "first = lambda xs:List Int. head[Int] xs; (first (cons[Int] ? nil[Int])) as Even;"],
        "2", "1" => "unproved-constraint";
    merge_keeps_the_refinement:
        [PICK, "f = lambda x:Nat. pick[Int] x x; (f ?) as Even;"],
        "2", "(-2)" => "unproved-constraint";

    // Classes
    s_class:
        ["(lambda X:Ord. lambda x:X. x <= x) [?];"],
        "List String", "{Int, Int}" => "type-mismatch";
    s_class_of_data:
        [SEQ, "data T = T(Seq[?]); (lambda X:Ord. 0) [T];"],
        "T", "T -> T" => "type-mismatch";
    s_class_of_a_variable:
        ["f = lambda X:Ord. 0; lambda Y?. lambda Z<:Y. f[Z];"],
        ":Ord", "" => "type-mismatch";
    s_class_under_a_quantifier:
        ["lambda f:All X:Ord. X -> X. f as All X?. X -> X;"],
        "<:Int", "" => "type-mismatch";
    a_class_is_not_a_type:
        ["lambda X:Ord. lambda Y:Ord. lambda x:X. lambda y:Y. (if true then x else ?) < x;"],
        "x", "y" => "type-mismatch";
    two_members_of_a_class_are_not_comparable:
        ["lambda X:Ord. lambda Y:Ord. lambda x:X. lambda y:Y. x < ?;"],
        "x", "y" => "type-mismatch";
    the_one_class:
        ["lambda X:?. 0;"],
        "Ord", "Num" => "unknown-name";
    wf_order:
        ["T = All X?. x:X -> {v:X | v > x};"],
        ":Ord", "" => "ill-formed-type";
    an_order_has_no_arithmetic:
        ["T = All X:Ord. x:X -> {v:X | v > x ?};"],
        "", "+ 1" => "ill-formed-type";
    gen_over_an_ordered_variable:
        ["data S[A, p:A -> A -> Bool] = N | C(h:A, S[{v:A | p h v}, p]);",
         "(lambda A:Ord. letrec insert : A -> S[A] -> S[A] = lambda x. lambda s. case s of N ==> C[A] x N[A]",
         " | C y t ==> if x ? y then C[A] x (C[A] y t) else C[A] y (insert x t) in insert)",
         " as All A:Ord. A -> S[A, {h, v | h <= v}] -> S[A, {h, v | h <= v}];"],
        "<=", ">=" => "unproved-constraint";
    booleans_are_ordered:
        ["f = lambda X:Ord. lambda x:X. lambda y:{v:X | v > x}. y; f[Bool] false ?;"],
        "true", "false" => "unproved-constraint";

    // Constructors and measures in formulas
    wf_data:
        [SEQ, "T = {v:Seq[Int] | v == Cons[Int] ? Nil[Int]};"],
        "1", "true" => "ill-formed-type";
    wf_data_is_saturated:
        [SEQ, "T = {v:Seq[Int] | v == ?};"],
        "Nil[Int]", "Nil" => "ill-formed-type";
    wf_data_is_declared:
        ["data U = U; data T = A | B({v:Int | ?});"],
        "U == U", "A == A" => "ill-formed-type";
    r_con_is_exact:
        [SEQ, "(Cons[Int] 1 Nil[Int]) as {v:Seq[Int] | v == Cons[Int] ? Nil[Int]};"],
        "1", "2" => "unproved-constraint";
    constructors_differ:
        [SEQ, "lambda s:{v:Seq[Int] | v ? Nil[Int]}. case s of Nil ==> 0 | Cons x xs ==> 1 / 0;"],
        "==", "!=" => "unproved-constraint";
    constructors_are_injective:
        [SEQ, "lambda s:{v:Seq[Int] | v == Cons[Int] ? Nil[Int]}. case s of Nil ==> 1 / 0 | Cons x xs ==> 1 / x;"],
        "3", "0" => "unproved-constraint";
    fields_without_an_index_are_not_thereby_equal:
        [SEQ, LEN, "data F = F(Int -> Int);",
         "a = F (lambda x. 1); b = F (lambda x. 2); ? as {v:F | v == a};"],
        "a", "b" => "unproved-constraint";
    an_upcast_keeps_the_fields_apart:
        [SEQ, LEN, "one = Cons[Int] 1 Nil[Int]; top = lambda s:Seq[Top]. s; (top (Cons[Int] ? Nil[Int])) as {v:Seq[Top] | v == Cons[Top] 1 Nil[Top]};"],
        "1", "2" => "unproved-constraint";
    wf_measure:
        [SEQ, "measure sum : Seq[Int] -> Int = Nil ==> 0 | Cons x xs ==> x + sum xs; T = {v:Seq[?] | sum v > 0};"],
        "Nat", "Bool" => "ill-formed-type";
    wf_measure_type:
        [SEQ, "measure m : ? -> Int = Nil ==> 0 | Cons x xs ==> 1;"],
        "Seq[Int]", "Seq[Nat]" => "ill-formed-type";
    a_measure_may_be_a_predicate:
        [SEQ, "measure empty : All A. Seq[A] -> Bool = Nil ==> true | Cons x xs ==> false;",
         "lambda s:{v:Seq[Int] | ? (empty v)}. case s of Nil ==> 1 / 0 | Cons x xs ==> x;"],
        "not", "" => "unproved-constraint";
    a_measure_is_not_a_program:
        [SEQ, LEN, "lambda s:Seq[Int]. ?;"],
        "0 as {v:Int | v <= len s}", "len s" => "unknown-name";
    a_measure_proves_its_result:
        [SEQ, "measure m : Seq[Int] -> Nat = Nil ==> 0 | Cons x xs ==> ? + m xs;"],
        "1", "x" => "unproved-constraint";
    a_measure_covers_every_constructor:
        [SEQ, "measure m : Seq[Int] -> Int = Nil ==> 0 ?;"],
        "| Cons x xs ==> x", "" => "incomplete-match";
    a_measure_recurs_on_fields:
        [SEQ, "s : Seq[Int]; measure m : Seq[Int] -> Int = Nil ==> 0 | Cons x xs ==> 1 + m ?;"],
        "xs", "s" => "ill-formed-type";
    a_measure_builds_nothing:
        [SEQ, LEN, "measure m : Seq[Int] -> Int = Nil ==> 0 | Cons x xs ==> len (?);"],
        "xs", "Cons[Int] x xs" => "ill-formed-type";
    a_measure_has_a_base:
        ["data S = S(S); measure m : S -> ?;"],
        "Int = S s ==> 0", "{v:Int | false} = S s ==> m s" => "ill-formed-type";

    // Existential results
    r_hide:
        ["twice = lambda [p:Int -> Int -> Bool]. lambda f:(x:Int -> {v:Int | p x v}). lambda x:Int. f (f x);",
         "(twice (lambda n. n + 5)) as x:Int -> {v:Int | v == x + ?};"],
        "10", "5" => "unproved-constraint";
    each_call_hides_another_value:
        ["g = lambda [p:Int -> Bool]. lambda f:(Int -> {v:Int | p v}). lambda x:Int. f x + 1;",
         "lambda f:Int -> Nat. let h = g f in (h 0 - ?) as Nat;"],
        "1", "h 1" => "unproved-constraint";

    // Where a rule taken naively would accept a program that goes wrong.
    a_parameter_in_a_domain_is_invariant:
        [POS, "data F[A] = F(A -> Int); lambda f:F[Pos]. f as F[?];"],
        "Pos", "Int" => "unproved-constraint";
    a_negated_predicate_is_contravariant:
        ["data N[p:Int -> Bool] = N({v:Int | not (p v)}); lambda n:N[{v | v > 1}]. n as N[{v | v > ?}];"],
        "2", "0" => "unproved-constraint";
    a_contravariant_predicate_may_recur:
        ["data S[p:Int -> Bool] = S({v:Int | p v} -> S[p]); lambda s:S[{v | v > 1}]. s as S[{v | v > ?}];"],
        "2", "0" => "unproved-constraint";
    a_predicate_in_two_domains_is_covariant:
        ["data S[p:Int -> Bool] = S({v:Int | p v} -> Int); data K[p:Int -> Bool] = K(S[p] -> Int);",
         "lambda k:K[{v | v > 1}]. k as K[{v | v > ?}];"],
        "0", "2" => "unproved-constraint";
    a_predicate_on_both_sides_may_not_weaken:
        ["data S[p:Int -> Bool] = S({v:Int | p v}, S[p] -> Int); lambda s:S[{v | v > 1}]. s as S[{v | v ?}];"],
        ">= 2", "> 0" => "unproved-constraint";
    a_predicate_on_both_sides_may_not_strengthen:
        ["data S[p:Int -> Bool] = S({v:Int | p v}, S[p] -> Int); lambda s:S[{v | v > 1}]. s as S[{v | v ?}];"],
        ">= 2", "> 2" => "unproved-constraint";
    a_boxed_integer_is_not_zero:
        ["up = lambda X<:Int. lambda x:X. x + 0; (up [All [q:Int -> Bool]. Int] 7) as {v:Int | v == ?};"],
        "7", "0" => "unproved-constraint";
    a_boxed_integer_is_not_zero_under_a_second_bound:
        ["up = lambda X<:Int. lambda x:X. x + 0; f = lambda Y<:All [q:Int -> Bool]. Int. lambda y:Y. up[Y] y;",
         "(f [{v:All [q:Int -> Bool]. Int | true}] 7) as {v:Int | v == ?};"],
        "7", "0" => "unproved-constraint";
    a_boxed_boolean_is_not_false:
        ["f = lambda X<:Bool. lambda x:X. not x; (f [All [q:Int -> Bool]. Bool] true) as {v:Bool | v == ?};"],
        "false", "true" => "unproved-constraint";
    two_functions_do_not_share_an_index:
        [BOX, "same = lambda X. lambda x:X. lambda y:{v:X | v == x}. 0;",
         "lambda b:Box[Int -> Int]. lambda g:Int -> Int. case b of Box f ==> same[Int -> Int] f ?;"],
        "f", "g" => "unproved-constraint";
    fix_of_an_instance:
        ["step = lambda X. lambda f:X. lambda n:Int. n; fix (step[?]) 1;"],
        "Top", "Int" => "type-mismatch";
    a_recursive_variable_is_not_yet_a_value:
        ["letrec x : {v:Int | v > ? && v < 4} = 3 in x;"],
        "2", "9" => "unproved-constraint";
    fix_of_a_function_that_assumes_its_argument:
        ["f = lambda x:?. x; if true then 0 else let y = fix f in 0;"],
        "Int -> Int", "{v:Int | false}" => "ill-formed-type";
    a_refinement_survives_instantiation_with_a_function:
        ["f = lambda X. lambda x:{v:X | ?}. 0; f[Int -> Int] (lambda n. n);"],
        "true", "false" => "unproved-constraint";
    an_index_is_kept_at_a_variable_bound:
        ["up = lambda X. lambda Y<:X. lambda y:Y. (lambda Z. lambda z:Z. z) [X] y; (up[Int][Int] 7) as {v:Int | v == ?};"],
        "7", "0" => "unproved-constraint";
    a_function_that_escapes_takes_anything:
        ["letrec f : Int -> Int = lambda x. 1 / ? in f;"],
        "2", "x" => "unproved-constraint";
    facts_end_with_their_function:
        [NEVER, "{lambda x:Int. never x, 1 / ?};"],
        "1", "0" => "unproved-constraint";
    facts_end_with_their_branch:
        [NEVER, "lambda b:Bool. {if b then never 0 else 0, 1 / ?};"],
        "1", "0" => "unproved-constraint";
}

#[test]
fn generalisation_quantifies_each_class_that_links_an_input_to_an_output() {
    let program = [
        PICK,
        "f = lambda x:Int. lambda y:Int. lambda z:Int. {pick[Int] x x, pick[Int] y 0};",
    ]
    .concat();
    let ty = "All [p:Int->Bool]. x:{v:Int | p v} -> Int -> Int -> {{v:Int | v == x && p v}, Int}";
    accepted(&[], &program, &format!("f : {ty}"));
}

#[test]
fn a_definition_that_gives_no_value_proves_nothing() {
    let ran = run(
        &[],
        "x = head[{v:Int | false}] nil[{v:Int | false}]; 1 / 0;",
    );
    assert_eq!(ran.codes, ["run-time", "unproved-constraint"]);
}

#[test]
fn dump_smt_holds_the_proofs_and_not_the_search() {
    let program = [POS, ID, "lambda n:Nat. (id (n + 1)) as Pos;"].concat();
    let home = crate::harness::folder(&[("a.f", &program)]);
    let ran = crate::harness::keel(home.path())
        .args(["run", "a.f", "--dump-smt", "smt"])
        .run();
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    let (mut pending, mut queries) = (vec![home.path().join("smt")], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path
            .extension()
            .is_some_and(|extension| extension == "smt2")
        {
            queries.push(std::fs::read_to_string(path).unwrap());
        }
    }
    assert!((1..10).contains(&queries.len()), "{queries:?}");
    assert!(queries.iter().all(|query| query.contains("(check-sat)")));
}

#[test]
fn values_are_compared_part_by_part() {
    let comparisons = [
        r#""ab" < "b""#,
        "false < true",
        "unit == unit",
        "0.5 < 1.5",
        "nil[Int] < cons[Int] 0 nil[Int]",
        "Nil[Int] < Cons[Int] 0 Nil[Int]",
        "Cons[Int] 1 (Cons[Int] 9 Nil[Int]) < Cons[Int] 2 Nil[Int]",
        "Cons[Int] 1 (Cons[Int] 2 Nil[Int]) < Cons[Int] 1 (Cons[Int] 3 Nil[Int])",
    ];
    for comparison in comparisons {
        let opposite = comparison.replace('<', ">=").replace("==", "!=");
        let ran = run(&[], &format!("{SEQ}{comparison}; {opposite};"));
        let values = ran.output.lines().filter_map(|line| line.split(' ').next());
        assert_eq!(
            values.skip(2).collect::<Vec<_>>(),
            ["true", "false"],
            "{ran:?}"
        );
    }
}
