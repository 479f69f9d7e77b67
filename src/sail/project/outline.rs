//! What a project file says whatever its variables are.

use super::parse::{self, Exp, ExpKind, Item, List, Module};
use crate::sail::Version;
use crate::source::{Sources, Span, Symbol};

/// A value that no variable is compared with.
const OTHER: &str = "?";

/// Values of variables.
type Setting = Vec<(Symbol, String)>;

#[derive(Default)]
pub struct ProjectOutline {
    /// Those that it defines.
    pub modules: Vec<Symbol>,
    /// Those that it names after `requires`, `implicit`, `before` or `after`.
    pub mentioned: Vec<Symbol>,
    /// For each branch of each `if`, the values of variables that lead into it.
    pub settings: Vec<Setting>,
    /// Whether it may list files that none of `settings` leads to, as `files $ARCH/core.sail` does.
    pub is_open: bool,
}

impl ProjectOutline {
    /// `None` if `text` has a syntax error.
    pub fn of(text: &str) -> Option<Self> {
        let span = Span::new(Sources::default().add("", "", false), 0, text.len());
        let mut outline = Self::default();
        for item in parse::parse(text, span, Version::default()).ok()?.0 {
            match item {
                Item::Variable(_, value) => outline.exp(&value, None, &Setting::new()),
                Item::Module(module) => outline.module(&module),
                Item::Implicit(exps) => outline.list(List::Implicit, &exps),
            }
        }
        Some(outline)
    }

    fn module(&mut self, module: &Module) {
        self.modules.push(module.name.symbol);
        module
            .lists
            .iter()
            .for_each(|(list, exps)| self.list(*list, exps));
        module.children.iter().for_each(|it| self.module(it));
    }

    fn list(&mut self, list: List, exps: &[Exp]) {
        exps.iter()
            .for_each(|it| self.exp(it, Some(list), &Setting::new()));
    }

    /// `setting` leads to `exp`, which stands in `list`.
    fn exp(&mut self, exp: &Exp, list: Option<List>, setting: &Setting) {
        match &exp.kind {
            ExpKind::Text(name)
                if matches!(
                    list,
                    Some(List::Requires | List::Implicit | List::After | List::Before)
                ) =>
            {
                self.mentioned.push(Symbol::new(name))
            }
            ExpKind::Variable(_) => self.is_open |= list == Some(List::Files),
            ExpKind::Call(function, _) if function.symbol.as_str() == "error" => {}
            ExpKind::List(parts) | ExpKind::Call(_, parts) | ExpKind::Path(parts) => {
                parts.iter().for_each(|it| self.exp(it, list, setting))
            }
            ExpKind::If(parts) => {
                for (branch, truth) in [(&parts[1], true), (&parts[2], false)] {
                    let mut inner = setting.clone();
                    match answer(&parts[0], truth) {
                        Some((name, value))
                            if value == OTHER && inner.iter().any(|it| it.0 == name) => {}
                        Some(answer) => inner.push(answer),
                        None => self.is_open = true,
                    }
                    self.exp(branch, list, &inner);
                    if !self.settings.contains(&inner) {
                        self.settings.push(inner);
                    }
                }
            }
            ExpKind::Text(_) | ExpKind::Bool(_) | ExpKind::Compare(..) => {}
        }
    }
}

/// The value of a variable that makes `test` come out as `truth`.
fn answer(test: &Exp, truth: bool) -> Option<(Symbol, String)> {
    use ExpKind::*;
    match &test.kind {
        Variable(name) => Some((name.symbol, truth.to_string())),
        Compare(is_equality, sides) => {
            let is_equal = *is_equality == truth;
            match (&sides[0].kind, &sides[1].kind) {
                (Variable(name), Bool(value)) | (Bool(value), Variable(name)) => {
                    Some((name.symbol, (*value == is_equal).to_string()))
                }
                (Variable(name), Text(value)) | (Text(value), Variable(name)) => {
                    Some((name.symbol, if is_equal { value } else { OTHER }.to_owned()))
                }
                _ => None,
            }
        }
        _ => None,
    }
}
