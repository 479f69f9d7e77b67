//! Inlay hints: the widths that variables were inferred to have, and implicit arguments.

use super::analysis::{Analysis, holds};
use super::insight::Insight;
use super::resolve::{self, Entity, Role};
use super::tokens;
use crate::base::Con;
use crate::refine::finding::Seen;
use crate::refine::term::Decl;
use crate::sail::Tok;
use crate::source::Span;
use lsp_types::{InlayHint, InlayHintKind, Range};
use rayon::prelude::*;
use std::collections::BTreeMap;

pub fn within(analysis: &Analysis, file: crate::source::FileId, range: Range) -> Vec<InlayHint> {
    let overlaps = |decl: &&Decl| {
        let own = || analysis.range(decl.span);
        analysis.is_in(decl.span, file) && own().start <= range.end && range.start <= own().end
    };
    let decls: Vec<_> = analysis.decls().filter(overlaps).collect();
    let all = decls
        .into_par_iter()
        .flat_map_iter(|decl| of_decl(analysis, decl).unwrap_or_default());
    all.filter(|it| range.start <= it.position && it.position <= range.end)
        .collect()
}

fn of_decl(analysis: &Analysis, decl: &Decl) -> Option<Vec<InlayHint>> {
    let insight = Insight::of(
        analysis,
        decl,
        Span {
            end: decl.span.start,
            ..decl.span
        },
    )?;
    let (notation, written) = (insight.notation(), tokens::within(analysis, decl.span));
    let token_from = |offset| written.get(written.partition_point(|it| it.span.start < offset));
    let mut found = BTreeMap::new();
    for name in resolve::occurrences(analysis, decl) {
        let is_plain = |it: &crate::sail::Token| !matches!(it.kind, Tok::Colon | Tok::LSquare);
        if matches!(
            (name.entity, name.role),
            (Entity::Local(_), Role::Definition)
        ) && token_from(name.span.end).is_none_or(is_plain)
            && let Some(seen) = insight
                .variable(name.span)
                .filter(|it| it.ty.con() == Some(Con::Bits))
        {
            notation.forget_names();
            let mut ty = seen.ty.clone();
            ty.alias = None;
            found.insert(
                name.span.end,
                (format!(": {}", notation.ty(&ty)), InlayHintKind::TYPE),
            );
        }
    }
    for call in insight
        .observations()
        .filter(|it| holds(decl.span, it.span))
    {
        if let Seen::Call(_, implicits) = &call.seen
            && !implicits.is_empty()
            && let Some(callee) = token_from(call.span.start).filter(|it| it.kind == Tok::Id)
            && let Some(open) =
                token_from(callee.span.end).filter(|it| matches!(it.kind, Tok::LParen | Tok::Unit))
        {
            notation.forget_names();
            let values: Vec<_> = implicits.iter().map(|it| notation.term(it)).collect();
            let label = values.join(", ") + if open.kind == Tok::Unit { "" } else { ", " };
            found
                .entry(open.span.start + 1)
                .or_insert((label, InlayHintKind::PARAMETER));
        }
    }
    let hint = |(offset, (label, kind)): (u32, (String, _))| InlayHint {
        position: analysis
            .range(Span {
                start: offset,
                end: offset,
                ..decl.span
            })
            .start,
        label: label.into(),
        kind: Some(kind),
        text_edits: None,
        tooltip: None,
        padding_left: Some(kind == InlayHintKind::TYPE),
        padding_right: None,
        data: None,
    };
    Some(found.into_iter().map(hint).collect())
}
