//! The concrete evaluator and the encoding, against each other. Each primitive runs once on
//! symbols and once on each of some samples, and each solver must find that the two agree.

use super::Limits;
use super::execute::{Evaluation, Path, Source, apply_primitive};
use super::query::tests::{is_impossible_every_way, is_impossible_in_circuit, lowers_to_true};
use super::specification::Primitive;
use super::symbolic::{
    Constant, FALSE, Id, Key, Op, Origin, Range, Rational, Size, Sort, TRUE, Terms, Value,
};
use crate::source::{Sources, Span};
use num_bigint::BigInt;
use std::rc::Rc;

const WIDTHS: [u32; 6] = [0, 1, 2, 7, 8, 65];
const SAMPLES: usize = 6;

struct Unknowns;

impl Source for Unknowns {
    fn evaluation(&self) -> Evaluation {
        Evaluation::Exact
    }

    fn value(&self, _: &Key, _: Sort, _: &Range) -> Option<Constant> {
        None
    }
}

fn input(terms: &mut Terms, sort: Sort, range: Range) -> Id {
    terms.fresh(&Origin::Auxiliary("x").into(), sort, range)
}

/// A name, and a letter for each argument: `b` bits of the width under test, `c` two bits, `1`
/// one bit, `w` the width, `W` a larger one, `n` an integer from -1 to just past the width, `v` a
/// vector, `i` a bounded integer, `I` any integer, `e` an exponent, `r` a real, `s` a string,
/// `t` a boolean.
const ON_BITS: &str = "eq_bits:bb neq_bits:bb and_bits:bb or_bits:bb xor_bits:bb not_bits:b add_bits:bb sub_bits:bb
    add_bits_int:bi sub_bits_int:bI mult_vec:bc mults_vec:bc length:b append:bc append:cb sail_unsigned:b sail_signed:b
    count_leading_zeros:b count_trailing_zeros:b shiftl:bn shiftr:bn arith_shiftr:bn shift_bits_left:bc
    shift_bits_right:cb shift_bits_right_arith:bc zeros:w ones:n zero_extend:bW sign_extend:bW sail_truncate:bn
    sail_truncateLSB:bn replicate_bits:be vector_access:bn vector_access_inc:bn vector_update:bn1 vector_update_inc:bn1
    vector_subrange:bnn vector_subrange_inc:bnn vector_update_subrange:bnnc vector_update_subrange_inc:bnnc slice:bne
    slice_inc:bne set_slice:wwbnc get_slice_int:wie set_slice_int:wieb monomorphize:b";

const ON_OTHERS: &str = "eq_int:ii eq_int:iI lt:ii lteq:iI gt:ii gteq:ii add_int:ii add_int:iI sub_int:ii sub_nat:ii
    mult_int:ii mult_int:Ii neg_int:i abs_int:i abs_int:I min_int:ii max_int:iI ediv_int:ii emod_int:ii ediv_int:Ii
    emod_int:Ii tdiv_int:ii tmod_int:ii fdiv_int:ii fmod_int:ii shl_int:ie shr_int:ie shr_int:Ie pow2:e pow_int:ee
    eq_real:rr lt_real:rr lteq_real:rr gt_real:rr gteq_real:rr add_real:rr sub_real:rr mult_real:rr div_real:rr
    neg_real:r abs_real:r min_real:rr max_real:rr to_real:i round_down:r round_up:r real_power:re
    eq_bool:tt not:t and_bool:tt or_bool:tt eq_string:ss concat_str:ss string_length:s string_startswith:ss
    string_take:se string_drop:se eq_anything:vv length:v append:vv vector_access:ve vector_update:vec
    reverse_endianness:b";

/// A fixed sequence that looks random.
struct Dice(u64);

impl Dice {
    fn roll(&mut self, sides: u64) -> u64 {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) % sides
    }

    /// The ends of a range come up often.
    fn sample(&mut self, sort: Sort, range: &Range) -> Constant {
        let large = (0..4).fold(BigInt::ZERO, |all, _| (all << 31) + self.roll(1 << 31));
        let ends = range
            .ends()
            .map(|(low, high)| (low.to_big(), high.to_big()));
        match (sort, ends.as_ref().map(|it| (&it.0, &it.1)), self.roll(5)) {
            (Sort::Bool, _, roll) => Constant::Bool(roll % 2 == 0),
            (Sort::Bits(width), _, roll) => {
                Constant::bits(width, if roll < 2 { -BigInt::from(roll) } else { large })
            }
            (Sort::Int, Some((end, _)), 0) | (Sort::Int, Some((_, end)), 1) => {
                Constant::Int(end.clone())
            }
            (Sort::Int, Some((low, high)), _) => Constant::Int(low + large % (high - low + 1)),
            (Sort::Int, None, roll) => Constant::Int((large >> 54) * (roll as i32 - 2)),
            (Sort::Real, _, roll) => Constant::Real(Rational::new(
                (self.roll(13) as i32 - 6).into(),
                (roll + 1).into(),
            )),
            (Sort::Text, _, roll) => Constant::text(["", "a", "ab", "a\"\\\n", "é"][roll as usize]),
        }
    }
}

fn argument(
    terms: &mut Terms,
    letter: char,
    size: Size,
    leaf: &mut impl FnMut(&mut Terms, Sort, Range) -> Id,
) -> Value {
    let mut bits = |terms: &mut Terms, width| {
        let term = leaf(terms, Sort::Bits(width), Range::ALL);
        terms.whole(term)
    };
    match letter {
        'b' => {
            let term = bits(terms, size.room).term;
            Value::Bits(terms.fit(term, size))
        }
        'c' => Value::Bits(bits(terms, 2)),
        '1' => Value::Bits(bits(terms, 1)),
        'v' => Value::Vector(vec![Value::Bits(bits(terms, 2)), Value::Bits(bits(terms, 2))].into()),
        'w' => Value::Int(size.width),
        'W' => Value::Int(terms.offset(size.width, 3)),
        'n' => Value::Int(leaf(terms, Sort::Int, Range::between(-1, size.room + 1))),
        'e' => Value::Int(leaf(terms, Sort::Int, Range::between(-1, 3))),
        'i' => Value::Int(leaf(terms, Sort::Int, Range::between(-16, 11))),
        'I' => Value::Int(leaf(terms, Sort::Int, Range::ALL)),
        'r' => Value::Real(leaf(terms, Sort::Real, Range::ALL)),
        's' => Value::Text(leaf(terms, Sort::Text, Range::ALL)),
        _ => Value::Bool(leaf(terms, Sort::Bool, Range::ALL)),
    }
}

/// Runs a primitive on leaves from `leaf`. Gives when it has a result, and the result.
fn run(
    path: &mut Path<'_>,
    case: &str,
    widths: (u32, u32),
    mut leaf: impl FnMut(&mut Terms, Sort, Range) -> Id,
) -> (Id, Value) {
    let (name, letters) = case.split_once(':').unwrap();
    let terms = &mut path.terms;
    let width = if widths.0 == widths.1 {
        terms.int(widths.0)
    } else {
        leaf(terms, Sort::Int, Range::between(widths.0, widths.1))
    };
    let size = Size {
        width,
        room: widths.1,
    };
    let arguments: Vec<Value> = letters
        .chars()
        .map(|it| argument(terms, it, size, &mut leaf))
        .collect();
    let Some(Primitive::Function(function, order)) = Primitive::named(name) else {
        panic!("{name}")
    };
    let entered = path.enter(TRUE);
    let outcome =
        apply_primitive(path, function, order, false, &arguments).map(|it| it.expect(case));
    assert!(path.record.events.iter().all(|it| it.is_cut()));
    path.leave(entered, outcome)
        .unwrap()
        .unwrap_or((FALSE, Value::Absent))
}

fn compare(cases: &str, widths: (u32, u32)) {
    let (mut dice, span) = (
        Dice(u64::from(widths.1)),
        Span::new(Sources::default().add("", "", false), 0, 0),
    );
    for case in cases.split_whitespace() {
        let (mut path, mut inputs) = (
            Path::new(Rc::new(Unknowns), Limits::none().budget(), span),
            Vec::new(),
        );
        let (has_result, result) = run(&mut path, case, widths, |terms, sort, range| {
            inputs.push(input(terms, sort, range));
            inputs[inputs.len() - 1]
        });
        let mut wrong = FALSE;
        for _ in 0..SAMPLES {
            let (mut is_sample, mut inputs) = (TRUE, inputs.iter());
            let (has_value, value) = run(&mut path, case, widths, |terms, sort, range| {
                let sample = terms.constant(dice.sample(sort, &range));
                let is_same = terms.eq(*inputs.next().unwrap(), sample);
                is_sample = terms.and(is_sample, is_same);
                sample
            });
            let terms = &mut path.terms;
            assert!(terms.is_constant(has_value), "{case} did not fold");
            let is_same = terms.equal(&result, &value).unwrap_or(FALSE);
            let (both, neither) = (terms.and(has_result, is_same), terms.not(has_result));
            let agrees = terms.ite(has_value, both, neither);
            let differs = terms.and_not(is_sample, agrees);
            wrong = terms.or(wrong, differs);
        }
        assert!(
            is_impossible_every_way(&mut path.terms, wrong),
            "{case} at widths {widths:?}"
        );
    }
}

#[test]
fn bitvector_primitives_agree_at_fixed_widths() {
    WIDTHS
        .into_iter()
        .for_each(|width| compare(ON_BITS, (width, width)));
}

#[test]
fn bitvector_primitives_agree_at_symbolic_widths() {
    compare(ON_BITS, (0, 9));
}

#[test]
fn other_primitives_agree() {
    compare(ON_OTHERS, (16, 16));
}

/// A term of integers and bytes, which the same dice make the same whatever its leaves are.
fn grow(terms: &mut Terms, dice: &mut Dice, leaves: &[Id; 4], depth: u32, is_bits: bool) -> Id {
    if depth == 0 {
        return match (dice.roll(3) as usize, is_bits) {
            (2, true) => terms.bits(8, [0, 1, 4, 255, 90][dice.roll(5) as usize]),
            (2, false) => terms.int(dice.roll(9) as i32 - 4),
            (at, _) => leaves[at + 2 * usize::from(is_bits)],
        };
    }
    let mut part = |is_bits| {
        let depth = dice.roll(depth.into()).max(dice.roll(depth.into())) as u32;
        grow(terms, dice, leaves, depth, is_bits)
    };
    let (a, b, other) = (part(is_bits), part(is_bits), part(!is_bits));
    let split = dice.roll(9) as u32;
    match (dice.roll(6), is_bits) {
        (0, _) => {
            let (probe, op) = (
                terms.number_like(other, split as i32),
                [Op::Eq, Op::Le][split as usize % 2],
            );
            let test = terms.apply(op, &[other, probe]);
            terms.ite(test, a, b)
        }
        (1, true) => {
            let (high, low) = (
                terms.extract(a, split, 8 - split),
                terms.extract(b, dice.roll(u64::from(9 - split)) as u32, split),
            );
            terms.concat(high, low)
        }
        (2, true) => terms.apply(Op::ToBits(8), &[other]),
        (3, true) => terms.shift(
            [Op::ShiftLeft, Op::ShiftRight, Op::ShiftRightSigned][split as usize % 3],
            a,
            other,
        ),
        (_, true) => terms.apply(
            [
                Op::Add,
                Op::Sub,
                Op::Mul,
                Op::And,
                Op::Or,
                Op::Xor,
                Op::Div,
                Op::Mod,
            ][dice.roll(8) as usize],
            &[a, b],
        ),
        (1, false) => terms.apply([Op::Signed, Op::Unsigned][split as usize % 2], &[other]),
        (2 | 3, false) => {
            let (is_zero, one, exponent) = (terms.is_zero(b), terms.int(1), terms.clamp(b, 5));
            let divisor = if split < 3 {
                terms.apply(Op::Pow2, &[exponent])
            } else {
                terms.ite(is_zero, one, b)
            };
            terms.apply(
                [Op::Div, Op::Mod, Op::Mul][dice.roll(3) as usize],
                &[a, divisor],
            )
        }
        (_, false) => terms.apply(
            [Op::Add, Op::Sub, Op::Min, Op::Max][dice.roll(4) as usize],
            &[a, b],
        ),
    }
}

#[test]
fn rewriting_and_lowering_keep_the_value_of_a_term() {
    let kinds = [
        (Sort::Int, Range::between(-8, 7)),
        (Sort::Int, Range::between(2, 20)),
        (Sort::Bits(8), Range::ALL),
        (Sort::Bits(8), Range::ALL),
    ];
    for seed in 0..3000 {
        let (mut terms, mut dice) = (Terms::default(), Dice(!seed));
        let inputs = [0, 1, 2, 3].map(|at| input(&mut terms, kinds[at].0, kinds[at].1.clone()));
        let samples = kinds
            .clone()
            .map(|(sort, range)| terms.constant(dice.sample(sort, &range)));
        let [symbolic, concrete] = [inputs, samples]
            .map(|leaves| grow(&mut terms, &mut Dice(seed), &leaves, 4, seed % 2 == 0));
        let mut facts: Vec<Id> = inputs
            .iter()
            .zip(samples)
            .map(|(input, sample)| terms.eq(*input, sample))
            .collect();
        let is_same = terms.eq(symbolic, concrete);
        facts.push(terms.not(is_same));
        let wrong = terms.all(facts);
        let values = (0..4).map(|at| (inputs[at], samples[at]));
        let given = values
            .map(|(input, sample)| (input, terms.as_constant(sample).unwrap().into_owned()))
            .collect();
        assert_eq!(
            terms.evaluate(&[symbolic], &given),
            [concrete],
            "seed {seed}"
        );
        let other = grow(&mut terms, &mut Dice(seed / 2), &inputs, 1, true);
        let mixed = terms.apply(Op::Xor, &[other, inputs[2]]);
        let bits = if seed % 2 == 0 { symbolic } else { other };
        let equation = terms.eq(bits, mixed);
        if lowers_to_true(&mut terms, equation) {
            assert_eq!(terms.evaluate(&[equation], &given), [TRUE], "seed {seed}");
        }
        assert!(is_impossible_in_circuit(&mut terms, wrong), "seed {seed}");
        if seed % 15 == 0 {
            assert!(is_impossible_every_way(&mut terms, wrong), "seed {seed}");
        }
    }
}
