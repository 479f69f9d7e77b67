//! The names that a definition with an error would have declared.

use crate::refine::term::{Decl, DeclKind};
use crate::sail::lexer::Scan;
use crate::sail::outline::Piece;
use crate::sail::token::{Tok, Token};
use crate::source::Symbol;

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
        tokens[index].kind.is_word()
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
                .filter(|it| it.kind.is_word() || it.kind == Tok::TypeVar)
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
        Tok::Union | Tok::Newtype => add(&names_before(&[Tok::Colon]), ITSELF),
        Tok::Struct => add(&[own], &[("undefined_", "")]),
        Tok::Bitfield => {
            add(&[own], &[("Mk_", ""), ("undefined_", "")]);
            add(
                &names_before(&[Tok::Colon]),
                &[("", ""), ("_mod_", ""), ("update_", "")],
            );
        }
        Tok::Mapping | Tok::Val => add(&[own], DIRECTIONS),
        // Without a keyword that begins a definition, this may be any definition, misspelt.
        Tok::Id => add(&names_before(&[]), ITSELF),
        _ => {}
    }
    names.iter().map(|name| Symbol::new(name)).collect()
}
