//! External functions. Each is known by the name that a back end binds it to.

mod bits;
mod numbers;

use super::{Cut, EventKind, Machine, Run};
use crate::base::{Con, Shape};
use crate::refine::env::{FunctionId, Role};
use crate::refine::ty::Substitution;
use crate::refine::typing::Instance;
use crate::verify::term::{Notation, Op, TRUE};
use crate::verify::value::Value;

/// The back ends whose names are understood, in the order that they are tried.
const TARGETS: [&str; 7] = ["smt", "_", "c", "cpp", "interpreter", "ocaml", "lem"];

/// Output, and notices to a memory model, which the specification cannot observe.
const SILENT: &[&str] = &[
    "print",
    "print_endline",
    "print_string",
    "print_int",
    "print_bits",
    "print_real",
    "prerr",
    "prerr_endline",
    "prerr_string",
    "prerr_int",
    "prerr_bits",
    "prerr_real",
    "putchar",
    "sail_putchar",
    "barrier",
    "branch_announce",
    "instr_announce",
    "cache_maintenance",
    "write_mem_ea",
    "mark_register",
    "mark_register_pair",
    "log_event",
    "cycle_count",
];

/// Effects on memory and clocks, which change no register.
const OUTSIDE: &[&str] = &[
    "read_mem",
    "read_memt",
    "write_mem",
    "write_memt",
    "write_tag",
    "excl_result",
    "read_ram",
    "write_ram",
    "read_tag_bool",
    "write_tag_bool",
    "get_cycle_count",
    "random_real",
    "interrupt_pending",
];

/// These are declared pure, but write registers.
const WRITERS: &[&str] = &["reset_registers", "synchronize_registers"];

impl Machine<'_> {
    pub(super) fn external(
        &mut self,
        function: FunctionId,
        instance: &Instance,
        arguments: Vec<Value>,
    ) -> Run<Value> {
        let env = self.spec.env;
        let signature = env.signature(function);
        let bindings = signature.external.map_or(&[][..], |it| &it.bindings);
        let bound = |target: &&str| {
            bindings
                .iter()
                .find(|it| it.0.as_str() == *target)
                .map(|it| it.1.as_str())
        };
        let names: Vec<&str> = TARGETS.iter().filter_map(bound).collect();
        for name in &names {
            if let Some(value) = self.primitive(name, &arguments)? {
                return Ok(value);
            }
        }
        let is_among = |list: &[&str]| {
            names
                .iter()
                .any(|it| list.contains(&it.trim_end_matches("_effect")))
        };
        let (name, result) = (
            signature.name.symbol,
            instance.arguments.ty(&signature.scheme.result),
        );
        let gives_nothing = matches!(result.shape(), Shape::Con(Con::Unit, ..));
        if is_among(SILENT) && gives_nothing {
            return Ok(Value::Unit);
        }
        let is_outside = is_among(OUTSIDE) || signature.role == Role::Outcome;
        let is_pure = signature.external.is_some_and(|it| it.pure) && !is_among(WRITERS);
        let sees_registers = signature
            .scheme
            .parameters
            .iter()
            .any(|it| env.holds_register(&instance.arguments.ty(it)));
        if sees_registers || !is_outside && !is_pure {
            return Err(self.end(EventKind::Cut(Cut::External(name))));
        }
        if gives_nothing {
            return Ok(Value::Unit);
        }
        self.happen_if(TRUE, EventKind::Opaque(name))?;
        if !is_outside
            && arguments == [Value::Unit]
            && signature.scheme.generics.parameters.is_empty()
        {
            let label = format!("{name}()");
            return self.once(label.clone(), |this| this.labelled(&result, label));
        }
        let argument = Value::tupled(arguments);
        let ghosts = self.callee_ghosts(function, instance, &argument)?;
        let key = (function, argument, ghosts.clone());
        let is_function = !is_outside && instance.arguments.types.is_empty();
        if let Some(known) = self.globals.results.get(&key) {
            return Ok(known.clone());
        }
        let bound = self.frame.ghosts.len();
        self.frame.ghosts.extend(ghosts);
        let types = Substitution {
            types: instance.arguments.types.clone(),
            ..Default::default()
        };
        let value = self.unnamed(&types.ty(&signature.scheme.result), name.as_str());
        self.frame.ghosts.truncate(bound);
        if let (Ok(value), true) = (&value, is_function) {
            self.globals.results.insert(key, value.clone());
        }
        value
    }

    /// `None` if `name` has no known meaning on such arguments.
    pub fn primitive(&mut self, name: &str, arguments: &[Value]) -> Run<Option<Value>> {
        if let Some(value) = self.on_anything(name, arguments)? {
            return Ok(Some(value));
        }
        match self.on_numbers(name, arguments)? {
            None => self.on_bits(name, arguments),
            found => Ok(found),
        }
    }

    fn on_anything(&mut self, name: &str, arguments: &[Value]) -> Run<Option<Value>> {
        use Value::{Bits, Bool, Int, Text, Vector};
        let is_increasing = name.ends_with("_inc");
        let terms = &mut self.terms;
        Ok(Some(
            match (
                name.trim_end_matches("_inc").trim_end_matches("_dec"),
                arguments,
            ) {
                (
                    "eq" | "eq_anything" | "eq_bit" | "eq_bits" | "eq_list" | "eq_vec" | "eq_bool"
                    | "eq_int" | "eq_real" | "eq_string" | "eq_unit",
                    [a, b],
                ) => Bool(self.same(a, b)?),
                (
                    "neq" | "neq_anything" | "neq_bits" | "neq_vec" | "neq_list" | "neq_bool"
                    | "neq_int",
                    [a, b],
                ) => {
                    let same = self.same(a, b)?;
                    Bool(self.terms.not(same))
                }
                ("not" | "not_bool", [Bool(a)]) => Bool(terms.not(*a)),
                ("and_bool", [Bool(a), Bool(b)]) => Bool(terms.and(*a, *b)),
                ("or_bool", [Bool(a), Bool(b)]) => Bool(terms.or(*a, *b)),
                ("monomorphize" | "zeroExtend" | "id", [value]) => value.clone(),
                ("skip", [Value::Unit]) => Value::Unit,
                ("reg_deref", [reference @ Value::Reference(_)]) => self.read_through(reference)?,

                ("length", [Bits(bits)]) => Int(bits.width),
                ("length", [Vector(elements)]) => Int(terms.int(elements.len())),
                (
                    "vector_access" | "access" | "bitvector_access",
                    [whole @ (Bits(_) | Vector(_)), Int(index)],
                ) => self.element(whole, *index, is_increasing)?,
                (
                    "vector_update" | "update" | "bitvector_update",
                    [whole @ (Bits(_) | Vector(_)), Int(index), value],
                ) => self.with_element(whole, *index, value, is_increasing)?,
                ("append" | "append_64", [Bits(_), Bits(_)] | [Vector(_), Vector(_)]) => {
                    self.concatenate(arguments)?
                }
                ("vector_init", [Int(length), value]) => {
                    Vector(vec![value.clone(); self.length(*length)?].into())
                }

                ("concat_str" | "string_append", [Text(a), Text(b)]) => {
                    let joined = terms.concat(*a, *b);
                    let length = terms.apply(Op::Length, &[joined]);
                    let length = terms.as_size(length).unwrap_or(0);
                    self.require_room(length.into())?;
                    Text(joined)
                }
                ("string_length", [Text(text)]) => Int(terms.apply(Op::Length, &[*text])),
                ("string_startswith", [Text(text), Text(prefix)]) => {
                    Bool(terms.apply(Op::StartsWith, &[*text, *prefix]))
                }
                ("string_take", [Text(text), Int(count)]) => {
                    let start = terms.int(0);
                    Text(terms.apply(Op::Substring, &[*text, start, *count]))
                }
                ("string_drop", [Text(text), Int(count)]) => {
                    let length = terms.apply(Op::Length, &[*text]);
                    Text(terms.apply(Op::Substring, &[*text, *count, length]))
                }
                ("dec_str" | "string_of_int", [Int(value)]) => {
                    Text(terms.apply(Op::Format(Notation::Decimal), &[*value]))
                }
                ("hex_str", [Int(value)]) => {
                    Text(terms.apply(Op::Format(Notation::Hex), &[*value]))
                }
                ("hex_str_upper", [Int(value)]) => {
                    Text(terms.apply(Op::Format(Notation::UpperHex), &[*value]))
                }
                ("decimal_string_of_bits", [Bits(bits)]) => {
                    let value = terms.apply(Op::Unsigned, &[bits.term]);
                    Text(terms.apply(Op::Format(Notation::Decimal), &[value]))
                }
                ("string_of_bits", [Bits(bits)]) => {
                    let value = terms.apply(Op::Unsigned, &[bits.term]);
                    Text(terms.apply(Op::Format(Notation::Literal), &[value, bits.width]))
                }
                _ => return Ok(None),
            },
        ))
    }
}
