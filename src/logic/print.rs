//! Terms in infix notation, with as few parentheses as will do.

use super::{Int, Op, Term, Var};

impl Term {
    pub fn render(&self, name: &dyn Fn(Var) -> String) -> String {
        self.render_within(0, name)
    }

    fn render_within(&self, outer: u8, name: &dyn Fn(Var) -> String) -> String {
        let (op, args) = match self {
            Term::Bool(value) => return value.to_string(),
            Term::Int(value) => {
                return match as_power(value) {
                    Some(text) if outer > 6 => format!("({text})"),
                    text => text.unwrap_or_else(|| value.to_string()),
                };
            }
            Term::Var(var) => return name(*var),
            Term::Node(node) => (node.op, &node.args[..]),
        };
        let at = |index: usize, level| args[index].render_within(level, name);
        let list = |args: &[Term]| {
            args.iter()
                .map(|arg| arg.render(name))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let infix = |sign: &str, level: u8, left: u8| {
            (
                level,
                format!("{} {sign} {}", at(0, left), at(1, level + 1)),
            )
        };
        let chain = |sign: &str, level: u8| {
            let parts: Vec<_> = args
                .iter()
                .map(|arg| arg.render_within(level, name))
                .collect();
            (level, parts.join(sign))
        };
        let (level, text) = match op {
            Op::Ite => (
                0,
                format!("if {} then {} else {}", at(0, 1), at(1, 1), at(2, 0)),
            ),
            Op::Or => chain(" | ", 2),
            Op::And => chain(" & ", 3),
            Op::Eq => infix("==", 4, 5),
            Op::Ne => infix("!=", 4, 5),
            Op::Le => infix("<=", 4, 5),
            Op::Lt => infix("<", 4, 5),
            Op::Ge => infix(">=", 4, 5),
            Op::Gt => infix(">", 4, 5),
            Op::In => (4, format!("{} in {{{}}}", at(0, 5), list(&args[1..]))),
            Op::Add => infix("+", 6, 6),
            Op::Sub => infix("-", 6, 6),
            Op::Mul => infix("*", 7, 7),
            Op::Neg => (6, format!("- {}", at(0, 8))),
            Op::Pow2 => (8, format!("2 ^ {}", at(0, 9))),
            Op::Div => (9, format!("div({})", list(args))),
            Op::Mod => (9, format!("mod({})", list(args))),
            Op::Abs => (9, format!("abs({})", list(args))),
            Op::Not => (9, format!("not({})", list(args))),
            Op::Apply => (9, format!("{}({})", at(0, 9), list(&args[1..]))),
        };
        if level < outer {
            format!("({text})")
        } else {
            text
        }
    }
}

/// A long number as it was most likely written: `2 ^ 64 - 1`.
fn as_power(value: &Int) -> Option<String> {
    let bits = u32::try_from(value.bits()).ok().filter(|bits| *bits > 20)?;
    let below = Int::pow2(bits - 1);
    match value.is_negative() {
        true => (value.abs() == below).then(|| format!("- (2 ^ {})", bits - 1)),
        false if *value == below => Some(format!("2 ^ {}", bits - 1)),
        false => (value + &Int::ONE == Int::pow2(bits)).then(|| format!("2 ^ {bits} - 1")),
    }
}
