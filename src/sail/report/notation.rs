//! Types and terms as a Sail user would write them, in the user's own names.

use crate::base::{Con, Shape};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::env::{Parameter, Scheme};
use crate::refine::ty::{Form, Ghost, GhostRole, Ghosts, Type};
use crate::refine::{Env, Phrase, Report, Subject};
use crate::source::{Sources, Symbol};
use std::cell::RefCell;

/// A longer expression is shown by a hint rather than by its text.
const MAX_QUOTED: usize = 40;

pub struct Notation<'a> {
    env: &'a Env<'a>,
    sources: &'a Sources,
    report: Option<&'a Report>,
    /// The names given out so far, so that two ghosts never share one.
    given: RefCell<Vec<(Var, String)>>,
    is_numbered: bool,
}

impl<'a> Notation<'a> {
    /// `report` names the ghosts of one body.
    pub fn new(env: &'a Env<'a>, sources: &'a Sources, report: Option<&'a Report>) -> Self {
        Self {
            env,
            sources,
            report,
            given: RefCell::default(),
            is_numbered: false,
        }
    }

    /// The notation that tells a body's own ghosts apart by their numbers.
    pub fn numbered(self) -> Self {
        Self {
            is_numbered: true,
            ..self
        }
    }

    /// The notation for a declaration's own variables, apart from any body.
    pub fn general(&self) -> Self {
        Self::new(self.env, self.sources, None)
    }

    pub fn ghost(&self, var: Var) -> Option<&Ghost> {
        let own = self.report.and_then(|report| {
            report
                .ghosts
                .get(var.index().checked_sub(report.first_ghost)?)
        });
        own.or(self.env.ghosts.get(var.index()))
    }

    /// The register or `var` that `var` is one read of. Other variables' ghosts are named after them.
    pub fn mutable_read(&self, var: Var) -> Option<Symbol> {
        let ghost = self
            .ghost(var)
            .filter(|ghost| ghost.role == GhostRole::Result)?;
        (self.sources.text(ghost.span) == ghost.name.as_str()).then_some(ghost.name)
    }

    pub fn forget_names(&self) {
        self.given.borrow_mut().clear();
    }

    pub fn var(&self, var: Var) -> String {
        if let (true, Some(report), Some(ghost)) = (self.is_numbered, self.report, self.ghost(var))
            && let Some(number) = var.index().checked_sub(report.first_ghost)
        {
            return format!("{}#{number}", ghost.name);
        }
        let mut given = self.given.borrow_mut();
        if let Some((_, name)) = given.iter().find(|(other, _)| *other == var) {
            return name.clone();
        }
        let mut name = self.bare_name(var);
        let is_own = self
            .report
            .is_some_and(|report| var.index() >= report.first_ghost);
        if let Some(ghost) = self.ghost(var).filter(|_| is_own) {
            let position = self.sources.position(ghost.span);
            if given.iter().any(|(_, taken)| *taken == name) {
                name = format!("{name} (at {}:{})", position.line, position.column);
            }
            given.push((var, name.clone()));
        }
        name
    }

    fn bare_name(&self, var: Var) -> String {
        let Some(ghost) = self.ghost(var) else {
            return "_".to_owned();
        };
        let expression = || {
            let text = self.sources.text(ghost.span);
            if text.len() <= MAX_QUOTED && !text.contains('\n') {
                text.to_owned()
            } else {
                format!("{}(...)", ghost.name)
            }
        };
        match ghost.role {
            GhostRole::Written | GhostRole::Value => ghost.name.to_string(),
            GhostRole::Length => format!("length({})", ghost.name),
            GhostRole::Result
                if expression().contains(' ') && !expression().ends_with([')', ']']) =>
            {
                format!("({})", expression())
            }
            GhostRole::Result => expression(),
            GhostRole::ResultLength => format!("length({})", expression()),
        }
    }

    pub fn term(&self, term: &Term) -> String {
        term.render(&|var| self.var(var))
    }

    pub fn ty(&self, ty: &Type) -> String {
        self.ty_under(ty, &[])
    }

    /// In backticks, with what a synonym stands for.
    pub fn quoted(&self, ty: &Type) -> String {
        let mut expanded = ty.clone();
        match expanded.alias.take() {
            Some(alias) if alias.as_str() != "bit" => {
                format!("`{alias}` (that is, `{}`)", self.ty(&expanded))
            }
            _ => format!("`{}`", self.ty(ty)),
        }
    }

    /// Without the value of an integer or a boolean, which is noise where shapes differ.
    pub fn plain(&self, ty: &Type) -> String {
        match ty.con() {
            Some(con @ (Con::Int | Con::Bool)) if ty.alias.is_none() && !ty.is_packed() => {
                con_name(con).to_owned()
            }
            Some(Con::Bool) if ty.alias.is_none() => "bool".to_owned(),
            _ => self.ty(ty),
        }
    }

    pub fn quoted_plainly(&self, ty: &Type, beside: &Type) -> String {
        if ty.clashes_with(beside) && ty.alias.is_none() {
            format!("`{}`", self.plain(ty))
        } else {
            self.quoted(ty)
        }
    }

    fn var_under(&self, var: Var, bound: &[(Var, String)]) -> String {
        let binder = bound.iter().rfind(|(other, _)| *other == var);
        binder.map_or_else(|| self.var(var), |(_, name)| name.clone())
    }

    /// `bound` gives names to the variables of enclosing existentials.
    fn ty_under(&self, ty: &Type, bound: &[(Var, String)]) -> String {
        if let Some(alias) = ty.alias {
            return alias.to_string();
        }
        let name = |var| self.var_under(var, bound);
        let term = |term: &Term| term.render(&name);
        match ty.shape() {
            Shape::Var(var, _) => var.name.to_string(),
            Shape::Tuple(parts) => format!(
                "({})",
                parts
                    .iter()
                    .map(|part| self.ty_under(part, bound))
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
            Shape::Con(Con::String, _, index) => if index.is_empty() {
                "string"
            } else {
                "string_literal"
            }
            .to_owned(),
            Shape::Con(con, types, index) => {
                let (mut types, mut terms) = (
                    types.iter().map(|ty| self.ty_under(ty, bound)),
                    index.iter().map(term),
                );
                let arguments: Vec<String> = match self.env.definition_of(ty) {
                    Some((definition, _)) => {
                        let next = |parameter: &Parameter| {
                            if matches!(parameter, Parameter::Type(_)) {
                                types.next()
                            } else {
                                terms.next()
                            }
                        };
                        definition
                            .generics
                            .parameters
                            .iter()
                            .filter_map(next)
                            .collect()
                    }
                    None => terms.chain(types).collect(),
                };
                if arguments.is_empty() {
                    con_name(*con).to_owned()
                } else {
                    format!("{}({})", con_name(*con), arguments.join(", "))
                }
            }
            Shape::Exists(ghosts, body) => {
                match (ghosts.form, ty.range_bounds(), members(ghosts, body)) {
                    (Form::Any, ..) => body.con().map_or("_", con_name).to_owned(),
                    (Form::Nat, ..) => "nat".to_owned(),
                    (_, Some((low, high)), _) => format!("range({}, {})", term(low), term(high)),
                    (_, _, Some(members)) => format!(
                        "{{{}}}",
                        members.iter().map(term).collect::<Vec<_>>().join(", ")
                    ),
                    _ => self.existential(ghosts, body, bound),
                }
            }
            _ => "_".to_owned(),
        }
    }

    fn existential(&self, ghosts: &Ghosts, body: &Type, outer: &[(Var, String)]) -> String {
        let mut bound = outer.to_vec();
        for &var in &ghosts.vars {
            let written = self
                .ghost(var)
                .filter(|ghost| ghost.role == GhostRole::Written)
                .map(|ghost| ghost.name.to_string());
            let letters = if var.sort() == Sort::Bool {
                "pqr"
            } else {
                "nmkij"
            };
            let made_up = letters
                .chars()
                .map(|letter| format!("'{letter}"))
                .chain((1..).map(|number| format!("'n{number}")));
            let is_free = |name: &String| {
                let mut clashes =
                    |other: Var| !ghosts.vars.contains(&other) && self.bare_name(other) == *name;
                bound.iter().all(|(_, taken)| taken != name)
                    && !ghosts.constraint.any_var(&mut clashes)
                    && !body.any_var(&mut clashes)
            };
            let name = written
                .into_iter()
                .chain(made_up)
                .find(is_free)
                .unwrap_or_default();
            bound.push((var, name));
        }
        let name = |var| self.var_under(var, &bound);
        let binders = ghosts
            .vars
            .iter()
            .map(|var| name(*var))
            .collect::<Vec<_>>()
            .join(" ");
        let constraint = if ghosts.constraint == Term::TRUE {
            String::new()
        } else {
            format!(", {}", ghosts.constraint.render(&name))
        };
        format!("{{{binders}{constraint}. {}}}", self.ty_under(body, &bound))
    }

    pub fn scheme(&self, scheme: &Scheme) -> String {
        let parameters: Vec<_> = scheme
            .parameters
            .iter()
            .enumerate()
            .map(|(at, ty)| match ty.index_of(Con::Int) {
                Some(value) if at < scheme.implicits => format!("implicit({})", self.term(value)),
                _ => self.ty(ty),
            })
            .collect();
        let parameters = if let [only] = &parameters[..] {
            only.clone()
        } else {
            format!("({})", parameters.join(", "))
        };
        format!("{parameters} -> {}", self.ty(&scheme.result))
    }

    pub fn phrase(&self, phrase: &Phrase) -> String {
        let mut subjects = phrase.subjects.iter();
        let mut pieces = phrase.text.split("{}");
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            text += &match subjects.next() {
                Some(Subject::Name(name)) => name.to_string(),
                Some(Subject::Type(ty)) => self.ty(ty),
                Some(Subject::Term(term)) => self.term(term),
                Some(Subject::Count(count)) => count.to_string(),
                Some(Subject::Text(words)) => words.clone(),
                None => "{}".to_owned(),
            };
            text += piece;
        }
        match text.contains(" 1 argument(s)") {
            true => text.replace(" 1 argument(s)", " 1 argument"),
            false => text.replace("argument(s)", "arguments"),
        }
    }
}

/// The members of a type that is a finite set of integers.
fn members(ghosts: &Ghosts, body: &Type) -> Option<Vec<Term>> {
    let value = body.index_of(Con::Int).filter(|_| ghosts.vars.len() == 1)?;
    match ghosts.constraint.as_node()? {
        (Op::In, [subject, members @ ..]) if subject == value => Some(members.to_vec()),
        (Op::Or, cases) => cases
            .iter()
            .map(|case| match case.as_node()? {
                (Op::Eq, [subject, member @ Term::Int(_)]) if subject == value => {
                    Some(member.clone())
                }
                _ => None,
            })
            .collect(),
        _ => None,
    }
}

fn con_name(con: Con) -> &'static str {
    match con {
        Con::Unit => "unit",
        Con::Bool => "bool",
        Con::Int => "int",
        Con::Real => "real",
        Con::String => "string",
        Con::Bit => "bit",
        Con::Bits => "bits",
        Con::Vector => "vector",
        Con::List => "list",
        Con::Register => "register",
        Con::Named(name) => name.as_str(),
    }
}
