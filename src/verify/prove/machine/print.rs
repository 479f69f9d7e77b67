//! An invariant as Sail: one `$[invariant]` function for each group of registers.

use crate::refine::env::TypeKind;
use crate::source::Symbol;
use crate::verify::execute::{Executor, Run};
use crate::verify::prove::candidate::Candidate;
use crate::verify::prove::invariant::Invariant;
use crate::verify::show::Printer;
use crate::verify::specification::Specification;
use crate::verify::symbolic::{Constant, Id, Key, Node, Op, Origin, Part, Sort, Terms, Value};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

/// A model need not have an equality for all types.
const HEADING: &str = "// What holds after reset and after every step.

val same_value = pure \"eq_anything\" : forall ('a : Type). ('a, 'a) -> bool
";

pub fn invariant(invariant: &Invariant, executor: &mut Executor<'_>) -> Run<String> {
    let mut groups = IndexMap::<Vec<Symbol>, Vec<String>>::new();
    for (name, saved) in &invariant.frozen {
        let value = saved.restore(&mut executor.path.terms);
        let is_plain = executor.path.terms.is_ground(&value)
            && !value.any(&|it| matches!(it, Value::Reference(_) | Value::Vector(_)));
        let text = if is_plain {
            let value = Printer::new(executor.spec, &executor.path.terms)
                .value(&value, executor.spec.register_type(*name));
            format!("same_value({name}, {value})")
        } else {
            format!("/* `{name}` keeps its value from reset. */ true")
        };
        groups.entry(vec![*name]).or_default().push(text);
    }
    for fact in &invariant.facts {
        let mut registers: IndexSet<Symbol> = fact.registers().collect();
        registers.sort_by_key(|it| it.as_str());
        let mut values = FxHashMap::default();
        for &name in &registers {
            values.insert(name, executor.attempt(|it| it.initial_value(name))?.1);
        }
        let root = fact.formula.restore(&mut executor.path.terms)[0];
        let mut writer = Writer {
            spec: executor.spec,
            terms: &executor.path.terms,
            fact,
            values,
            cases: IndexSet::new(),
        };
        groups
            .entry(registers.into_iter().collect())
            .or_default()
            .extend(writer.fact(root));
    }
    groups.retain(|_, facts| !facts.is_empty());
    groups.sort_by_key(|names, _| names.iter().map(|it| it.as_str()).collect::<Vec<_>>());
    let function = |(names, facts): (&Vec<Symbol>, &Vec<String>)| {
        let name: String = names
            .iter()
            .map(|it| {
                format!(
                    "_{}",
                    it.as_str().replace(|c: char| !c.is_alphanumeric(), "_")
                )
            })
            .collect();
        format!(
            "\n$[invariant]\nval invariant_of{name} : unit -> bool\nfunction invariant_of{name}() =\n    {}\n",
            facts.join("\n  & ")
        )
    };
    Ok(std::iter::once(HEADING.to_owned())
        .chain(groups.iter().map(function))
        .collect())
}

struct Writer<'a, 'e> {
    spec: &'a Specification<'e>,
    terms: &'a Terms,
    fact: &'a Candidate,
    /// An arbitrary value of each register, which shows its form.
    values: FxHashMap<Symbol, Value>,
    /// The unions that are looked into, each with its constructor. The payload is named by its place here.
    cases: IndexSet<(String, Symbol)>,
}

impl Writer<'_, '_> {
    /// `None` if Sail has no short way to say it.
    fn fact(&mut self, root: Id) -> Option<String> {
        let mut text = self.term(root)?;
        for (at, (union, constructor)) in self.cases.iter().enumerate().rev() {
            text =
                format!("(match {union} {{ {constructor}(payload_{at}) => {text}, _ => true }})");
        }
        Some(match &self.fact.each {
            Some((_, length)) => format!(
                "({{ var so_far : bool = true; foreach (each_index from 0 to {}) so_far = so_far & {text}; so_far }})",
                i64::from(*length) - 1
            ),
            None => text,
        })
    }

    /// The expression for an input, and the enum whose number it is, if it is one.
    fn input(&mut self, key: &Key, sort: Sort) -> Option<(String, Option<Symbol>)> {
        let (mut text, mut value) = match (&key.origin, sort) {
            (Origin::Register(name), _) => (name.to_string(), self.values[name].clone()),
            (Origin::Config(name, _), _) if key.parts.is_empty() => {
                let ty = match sort {
                    Sort::Bits(width) => format!("bits({width})"),
                    Sort::Bool => "bool".to_owned(),
                    _ => return None,
                };
                return Some((format!("(config {name} : {ty})"), None));
            }
            _ => return None,
        };
        for (depth, part) in key.parts.iter().enumerate() {
            let is_each = self.fact.each.as_ref().is_some_and(|it| {
                it.0.origin == key.origin && it.0.parts[..] == key.parts[..depth]
            });
            (text, value) = match (part, &value) {
                (Part::Element(_), Value::Vector(all)) if is_each => {
                    (format!("{text}[each_index]"), all.first()?.clone())
                }
                (Part::Element(at), Value::Vector(all)) => {
                    (format!("{text}[{at}]"), all.get(*at as usize)?.clone())
                }
                (Part::Field(field), Value::Struct(name, all)) => {
                    let TypeKind::Struct { fields, .. } = self.spec.kind_of(*name)? else {
                        return None;
                    };
                    (
                        format!("{text}.{field}"),
                        all[fields.iter().position(|it| it.0.symbol == *field)?].clone(),
                    )
                }
                (Part::Component(at), Value::Tuple(all)) => {
                    let pattern: Vec<&str> = (0..all.len())
                        .map(|it| {
                            if it == *at as usize {
                                "tuple_part"
                            } else {
                                "_"
                            }
                        })
                        .collect();
                    (
                        format!("(let ({}) = {text} in tuple_part)", pattern.join(", ")),
                        all[*at as usize].clone(),
                    )
                }
                (Part::Case(name), Value::Union(all)) => {
                    let payload = all
                        .iter()
                        .find(|it| self.spec.env.signature(it.0).name.symbol == *name)?
                        .2
                        .clone();
                    (
                        format!("payload_{}", self.cases.insert_full((text, *name)).0),
                        payload,
                    )
                }
                (Part::Tag, Value::Union(all)) => {
                    let arms: Vec<String> = all
                        .iter()
                        .enumerate()
                        .map(|(at, it)| {
                            format!("{}(_) => {at}", self.spec.env.signature(it.0).name)
                        })
                        .collect();
                    return Some((
                        format!("(match {text} {{ {} }} : int)", arms.join(", ")),
                        None,
                    ));
                }
                (Part::Tag, Value::Enum(..)) => (text, value.clone()),
                (Part::Length, Value::Bits(_) | Value::Vector(_)) => {
                    return Some((format!("length({text})"), None));
                }
                _ => return None,
            };
        }
        Some(match value {
            Value::Struct(..) => (format!("{text}.bits"), None),
            Value::Enum(name, _) => (text, Some(name)),
            _ => (text, None),
        })
    }

    /// A comparison of an enum with one of its members.
    fn membership(&mut self, input: Id, number: Id, operator: &str) -> Option<String> {
        let (text, enumeration) = self.input(self.terms.key(input)?, Sort::Int)?;
        let member = self
            .spec
            .member(enumeration?, self.terms.as_size(number)? as usize)?;
        let is_member = format!("same_value({text}, {member})");
        Some(if operator == "==" {
            is_member
        } else {
            format!("not_bool({is_member})")
        })
    }

    fn comparison(&mut self, [a, b]: [Id; 2], operator: &str) -> Option<String> {
        let member = self
            .membership(a, b, operator)
            .or_else(|| self.membership(b, a, operator));
        member.or_else(|| Some(format!("({} {operator} {})", self.term(a)?, self.term(b)?)))
    }

    fn term(&mut self, id: Id) -> Option<String> {
        let (op, operands) = match self.terms.node(id).into_owned() {
            Node::Constant(Constant::Bool(truth)) => return Some(truth.to_string()),
            Node::Constant(Constant::Int(value)) => return Some(value.to_string()),
            Node::Constant(Constant::Bits(width @ 1.., value)) => {
                return Some(Constant::literal(width, &value));
            }
            Node::Constant(_) => return None,
            Node::Input(_, sort) => {
                let (text, enumeration) = self.input(self.terms.key(id)?, sort)?;
                return Some(enumeration.map_or(text.clone(), |it| format!("num_of_{it}({text})")));
            }
            Node::Apply(op, operands) => (op, operands),
        };
        if let Some(equal) = self
            .terms
            .operands(operands[0], Op::Eq)
            .filter(|_| op == Op::Not && self.terms.sort(id) == Sort::Bool)
        {
            return self.comparison(equal, "!=");
        }
        if let (Op::Eq, &[a, b]) = (op, &operands[..]) {
            return self.comparison([a, b], "==");
        }
        let parts: Vec<String> = operands
            .iter()
            .map(|it| self.term(*it))
            .collect::<Option<_>>()?;
        let (sort, width) = (
            self.terms.sort(*operands.last()?),
            self.terms.width(operands[0]),
        );
        let (infix, call) = (
            |sign: &str| format!("({})", parts.join(&format!(" {sign} "))),
            |name: &str| format!("{name}({})", parts.join(", ")),
        );
        let through =
            |name: &str, sign: &str| format!("({name}({}) {sign} {name}({}))", parts[0], parts[1]);
        Some(match (op, sort) {
            (Op::Ite, Sort::Int) => format!(
                "(if {} then {} else {} : int)",
                parts[0], parts[1], parts[2]
            ),
            (Op::Ite, _) => format!("(if {} then {} else {})", parts[0], parts[1], parts[2]),
            (Op::Not, Sort::Bool) => call("not_bool"),
            (Op::Not, _) => call("not_vec"),
            (Op::And, _) => infix("&"),
            (Op::Or, _) => infix("|"),
            (Op::Xor, Sort::Bool) => infix("!="),
            (Op::Xor, _) => call("xor_vec"),
            (Op::Le, Sort::Int) => infix("<="),
            (Op::Le, Sort::Bits(_)) => through("unsigned", "<="),
            (Op::SignedLe, _) => through("signed", "<="),
            (Op::Add, Sort::Int | Sort::Bits(_)) => infix("+"),
            (Op::Sub, Sort::Int) => infix("-"),
            (Op::Sub, Sort::Bits(_)) => call("sub_bits"),
            (Op::Mul, Sort::Int) => infix("*"),
            (Op::Mul, Sort::Bits(_)) => {
                format!("get_slice_int({width}, {}, 0)", through("unsigned", "*"))
            }
            (Op::Div, Sort::Int) => call("ediv_int"),
            (Op::Mod, Sort::Int) => call("emod_int"),
            (Op::Min, Sort::Int) => call("min_int"),
            (Op::Max, Sort::Int) => call("max_int"),
            (Op::Pow2, _) => format!("pow2(max_int({}, 0))", parts[0]),
            (Op::ShiftLeft, Sort::Bits(_)) => {
                format!("sail_shiftleft({}, unsigned({}))", parts[0], parts[1])
            }
            (Op::ShiftRight, Sort::Bits(_)) => {
                format!("sail_shiftright({}, unsigned({}))", parts[0], parts[1])
            }
            (Op::Concat, Sort::Bits(_)) => infix("@"),
            (Op::Extract { low, width: count }, _) if self.spec.is_increasing => format!(
                "{}[{} .. {}]",
                parts[0],
                width - low - count,
                width - 1 - low
            ),
            (Op::Extract { low, width: count }, _) => {
                format!("{}[{} .. {low}]", parts[0], low + count - 1)
            }
            (Op::SignExtend(_), _) => {
                format!("sail_sign_extend({}, {})", parts[0], self.terms.width(id))
            }
            (Op::Unsigned, _) => call("unsigned"),
            (Op::Signed, _) => call("signed"),
            (Op::ToBits(width), _) => format!("get_slice_int({width}, {}, 0)", parts[0]),
            _ => return None,
        })
    }
}
