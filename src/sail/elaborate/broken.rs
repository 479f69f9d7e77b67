//! What stands in for text with an error, and the names that it would have declared.

use crate::refine::term::{Decl, DeclKind, Expr, ExprKind, TypeExpr, TypeExprKind};
use crate::sail::lexer::Scan;
use crate::sail::outline::Piece;
use crate::sail::token::{Tok, Token};
use crate::source::{Name, Span, Symbol};

/// A name that nothing can declare. It counts as broken, so it fails to check without a word.
pub fn unreadable() -> Symbol {
    Symbol::new("broken#")
}

pub fn expr(span: Span) -> Expr {
    Expr {
        kind: ExprKind::Name(unreadable()),
        span,
    }
}

pub fn constraint(span: Span) -> DeclKind {
    let symbol = unreadable();
    let kind = TypeExprKind::Named(Name { symbol, span }, Vec::new());
    DeclKind::Constraint(TypeExpr { kind, span })
}

/// Every name in skipped text, and the type variable that a pattern would make of it.
pub fn words(source: &str, span: Span) -> impl Iterator<Item = Symbol> {
    let tokens = Scan::new(source, span).flatten();
    let names = tokens.filter(|it| matches!(it.kind, Tok::Id | Tok::TypeVar));
    names.flat_map(|it| {
        let text = source[it.span.start as usize..it.span.end as usize].trim_start_matches('\'');
        [Symbol::new(text), Symbol::new(&format!("'{text}"))]
    })
}

/// Gives up on a function that a stray `}` seems to have ended early.
pub fn distrust(decl: &mut Decl) {
    let name = match &decl.kind {
        DeclKind::Function(function) => function.name,
        DeclKind::FunctionClause { name, .. } => *name,
        _ => return,
    };
    decl.kind = DeclKind::Broken(vec![name.symbol]);
}

/// Guesses them from its tokens.
pub fn names(source: &str, piece: &Piece) -> Vec<Symbol> {
    let tokens: Vec<Token> = Scan::new(source, piece.definition).flatten().collect();
    let text = |token: &Token| {
        source[token.span.start as usize..token.span.end as usize].trim_matches('"')
    };
    let is_name = |index: usize| {
        let after_operator_word = index > 0 && tokens[index - 1].kind == Tok::OperatorWord;
        tokens[index].kind == Tok::Id
            || after_operator_word
            || (index == 1 && tokens[index].kind == Tok::String)
    };
    let names_before = |followers: &[Tok]| -> Vec<&str> {
        let fits = |index: usize| {
            followers.is_empty()
                || tokens
                    .get(index + 1)
                    .is_some_and(|it| followers.contains(&it.kind))
        };
        (0..tokens.len())
            .filter(|&index| is_name(index) && fits(index))
            .map(|index| text(&tokens[index]))
            .collect()
    };
    let Some(first) = (0..tokens.len()).find(|&index| is_name(index)) else {
        return Vec::new();
    };
    let own = text(&tokens[first]);
    let mut names = vec![own.to_string()];
    let mut add = |more: &[&str], shapes: &[(&str, &str)]| {
        for name in more {
            names.extend(
                shapes
                    .iter()
                    .map(|(before, after)| format!("{before}{name}{after}")),
            );
        }
    };
    const ITSELF: &[(&str, &str)] = &[("", "")];
    const DIRECTIONS: &[(&str, &str)] = &[
        ("", "_forwards"),
        ("", "_backwards"),
        ("", "_forwards_matches"),
        ("", "_backwards_matches"),
    ];
    match piece.head.kind {
        Tok::Let => {
            let pattern = tokens.iter().take_while(|it| it.kind != Tok::Eq);
            let variables = pattern
                .filter(|it| matches!(it.kind, Tok::Id | Tok::TypeVar))
                .map(text);
            add(
                &variables
                    .flat_map(|it| [it, it.trim_start_matches('\'')])
                    .collect::<Vec<_>>(),
                ITSELF,
            );
        }
        Tok::Enum => {
            add(&names_before(&[]), ITSELF);
            add(
                &[own],
                &[("num_of_", ""), ("", "_of_num"), ("undefined_", "")],
            );
            add(&names_before(&[Tok::Arrow]), &[(&format!("{own}_"), "")]);
        }
        Tok::Union | Tok::Newtype => add(&names_before(&[]), ITSELF),
        Tok::Struct => add(&[own], &[("undefined_", "")]),
        Tok::Bitfield => {
            add(&[own], &[("Mk_", ""), ("undefined_", "")]);
            add(
                &names_before(&[Tok::Colon]),
                &[("", ""), ("_mod_", ""), ("update_", "")],
            );
        }
        Tok::Mapping | Tok::Val => add(&[own], DIRECTIONS),
        Tok::Register if tokens.get(first + 1).is_none_or(|it| it.kind != Tok::Colon) => {
            add(&names_before(&[]), ITSELF)
        }
        // Without a keyword that begins a definition, this may be any definition, misspelt.
        Tok::Id => add(&names_before(&[]), ITSELF),
        _ => {}
    }
    names.iter().map(|name| Symbol::new(name)).collect()
}
