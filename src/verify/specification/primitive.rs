//! The primitives, and the names that back ends know them by.

use crate::refine::env::Signature;
use crate::source::Symbol;

/// The back ends that make the emulator, whose behaviour is the specification's, in the order that they count.
const EMULATOR: [&str; 3] = ["c", "cpp", "_"];
/// The other back ends whose names are understood.
const OTHERS: [&str; 5] = ["smt", "_", "interpreter", "ocaml", "lem"];

/// What a function without a body may be.
pub struct Meaning {
    /// In the order to try.
    pub primitives: Box<[Primitive]>,
    /// What an emulator knows it by.
    pub bound: Symbol,
    /// That name is of no primitive, so those come from the names of other back ends.
    pub is_borrowed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// With whether its indices count from the most significant end.
    Function(Function, bool),
    Effect(Effect),
}

macro_rules! named {
    ($(#[$doc:meta])* $kind:ident { $($(#[$about:meta])* $variant:ident = $($name:literal)|+,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $kind {
            $($(#[$about])* $variant,)*
        }

        impl $kind {
            fn named(name: &str) -> Option<Self> {
                match name {
                    $($($name)|+ => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

named! {
    /// Its result depends on its arguments alone.
    Function {
        Equal = "eq" | "eq_anything" | "eq_bit" | "eq_bits" | "eq_list" | "eq_vec" | "eq_bool" | "eq_int"
            | "eq_real" | "eq_string" | "eq_unit",
        Unequal = "neq" | "neq_anything" | "neq_bits" | "neq_vec" | "neq_list" | "neq_bool" | "neq_int",
        Not = "not" | "not_bool",
        And = "and_bool",
        Or = "or_bool",
        Identity = "monomorphize" | "zeroExtend" | "id" | "skip",
        Length = "length",
        Access = "vector_access" | "access" | "bitvector_access",
        Update = "vector_update" | "update" | "bitvector_update",
        Append = "append" | "append_64",
        VectorInit = "vector_init",

        JoinTexts = "concat_str" | "string_append",
        TextLength = "string_length",
        StartsWith = "string_startswith",
        Take = "string_take",
        Drop = "string_drop",
        Decimal = "dec_str" | "string_of_int" | "decimal_string_of_bits",
        Hex = "hex_str",
        UpperHex = "hex_str_upper",
        BitsLiteral = "string_of_bits",
        IsHex = "valid_hex_bits",
        IsDecimal = "valid_dec_bits",
        ParseHex = "parse_hex_bits",
        ParseDecimal = "parse_dec_bits",

        AtMost = "lteq" | "lteq_int" | "lteq_real",
        AtLeast = "gteq" | "gteq_int" | "gteq_real",
        Below = "lt" | "lt_int" | "lt_real",
        Above = "gt" | "gt_int" | "gt_real",
        Add = "add_int" | "add_real",
        Subtract = "sub_int" | "sub_real",
        SubtractToZero = "sub_nat",
        Multiply = "mult_int" | "mult" | "mult_real",
        Min = "min_int" | "min_real",
        Max = "max_int" | "max_real",
        Negate = "neg_int" | "negate" | "neg_real" | "negate_real",
        Abs = "abs_int" | "abs_real",
        Divide = "ediv_int" | "quotient" | "div_real" | "quotient_real",
        Modulo = "emod_int" | "modulus" | "mod",
        TruncatingDivide = "tdiv_int" | "quot_round_zero",
        TruncatingModulo = "tmod_int" | "rem_round_zero",
        FloorDivide = "fdiv_int",
        FloorModulo = "fmod_int",
        Scale = "shl_int" | "shl_mach_int",
        Unscale = "shr_int" | "shr_mach_int",
        Pow2 = "pow2",
        Power = "pow_int" | "int_power" | "real_power",
        ToReal = "to_real",
        Floor = "round_down",
        Ceiling = "round_up",
        SquareRoot = "sqrt_real",

        Unsigned = "sail_unsigned" | "uint",
        Signed = "sail_signed" | "sint",
        LeadingZeros = "count_leading_zeros",
        TrailingZeros = "count_trailing_zeros",
        AndBits = "and_bits" | "and_vec",
        OrBits = "or_bits" | "or_vec",
        XorBits = "xor_bits" | "xor_vec",
        NotBits = "not_bits" | "not_vec",
        AddBits = "add_bits" | "add_vec" | "add_bits_int" | "add_vec_int",
        SubtractBits = "sub_bits" | "sub_vec" | "sub_bits_int" | "sub_vec_int",
        MultiplyBits = "mult_vec",
        MultiplySigned = "mults_vec",
        ShiftLeft = "shiftl" | "shift_bits_left",
        ShiftRight = "shiftr" | "shift_bits_right",
        ShiftRightSigned = "arith_shiftr" | "shift_bits_right_arith",
        Zeros = "zeros",
        Ones = "ones",
        Resize = "zero_extend" | "sail_truncate" | "vector_truncate" | "truncate",
        SignExtend = "sign_extend",
        KeepHigh = "sail_truncateLSB" | "vector_truncateLSB" | "truncateLSB",
        Replicate = "replicate_bits",
        ReverseBytes = "reverse_endianness",
        Subrange = "vector_subrange" | "subrange" | "subrange_bits",
        UpdateSubrange = "vector_update_subrange" | "update_subrange",
        Slice = "slice",
        SetSlice = "set_slice",
        SliceOfInteger = "get_slice_int",
        SetSliceOfInteger = "set_slice_int",
    }
}

named! {
    /// It reads or changes something beyond its arguments.
    Effect {
        Dereference = "reg_deref",
        Undefined = "undefined_unit" | "undefined_bit" | "undefined_bool" | "undefined_int" | "undefined_nat"
            | "undefined_real" | "undefined_string" | "undefined_range" | "undefined_bitvector",
        UndefinedVector = "undefined_vector",
        Pick = "internal_pick",

        Print = "print" | "print_string",
        PrintLine = "print_endline" | "print_int" | "print_bits" | "print_real",
        PrintCharacter = "putchar" | "sail_putchar",
        Complain = "prerr" | "prerr_string",
        ComplainLine = "prerr_endline" | "prerr_int" | "prerr_bits" | "prerr_real",
        /// Of interest to a memory model or a tracer only.
        Notice = "barrier" | "branch_announce" | "instr_announce" | "cache_maintenance" | "write_mem_ea"
            | "mark_register" | "mark_register_pair" | "log_event",
        CountCycle = "cycle_count",
        Cycles = "get_cycle_count",
        Random = "random_real",

        ReadMemory = "read_mem" | "read_mem#" | "read_mem_ifetch#" | "read_mem_exclusive#" | "emulator_read_mem"
            | "emulator_read_mem_ifetch" | "emulator_read_mem_exclusive",
        WriteMemory = "write_mem" | "write_mem#" | "write_mem_exclusive#" | "emulator_write_mem"
            | "emulator_write_mem_exclusive",
        ReadRam = "read_ram",
        WriteRam = "write_ram",
        ReadTagged = "read_memt",
        WriteTagged = "write_memt",
        ReadTag = "read_tag_bool" | "emulator_read_tag",
        WriteTag = "write_tag" | "write_tag_bool" | "emulator_write_tag",
        /// It changes no register and no memory, and gives a new value each time.
        Outside = "excl_result" | "interrupt_pending",
    }
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        let stem = name.trim_end_matches("_inc").trim_end_matches("_dec");
        let function = Function::named(stem).map(|it| Self::Function(it, name.ends_with("_inc")));
        function.or_else(|| Effect::named(name.trim_end_matches("_effect")).map(Self::Effect))
    }
}

impl Effect {
    /// Whether it only tells the outside something.
    pub fn is_output(self) -> bool {
        use Effect::*;
        matches!(
            self,
            Print | PrintLine | PrintCharacter | Complain | ComplainLine | Notice | CountCycle
        )
    }
}

impl Meaning {
    /// What is declared `impure` is no function, whatever its name. Only the library can write a
    /// name with `#`, so such a name speaks for itself. The library's bindings all agree.
    pub fn of(signature: &Signature<'_>, is_library: bool) -> Self {
        let own = signature.name.symbol;
        let Some(external) = signature.external else {
            let primitive = Some(own.as_str())
                .filter(|it| it.ends_with('#'))
                .and_then(Primitive::named);
            return Meaning {
                primitives: primitive.into_iter().collect(),
                bound: own,
                is_borrowed: false,
            };
        };
        let binding = |target: &&str| {
            external
                .bindings
                .iter()
                .find(|it| it.0.as_str() == *target)
                .map(|it| it.1)
        };
        let primitive = |name: Symbol| {
            Primitive::named(name.as_str())
                .filter(|it| external.pure || matches!(it, Primitive::Effect(_)))
        };
        let emulated = EMULATOR.iter().find_map(binding);
        let names = emulated
            .into_iter()
            .chain(OTHERS.iter().filter_map(binding));
        let is_borrowed = emulated.is_some_and(|it| primitive(it).is_none()) && !is_library;
        let count = if is_borrowed || is_library || emulated.is_none() {
            usize::MAX
        } else {
            1
        };
        Meaning {
            primitives: names.filter_map(primitive).take(count).collect(),
            bound: emulated
                .or(external.bindings.first().map(|it| it.1))
                .unwrap_or(own),
            is_borrowed,
        }
    }
}
