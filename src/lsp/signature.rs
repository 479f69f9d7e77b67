//! Signature help: the types of the function whose arguments are being written.

use super::analysis::Analysis;
use super::{complete, describe, tokens};
use crate::refine::env::FunctionId;
use crate::sail::Tok;
use crate::sail::report::Notation;
use crate::source::{Name, Span};
use lsp_types::{ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation};

pub fn help(analysis: &Analysis, at: Span) -> Option<SignatureHelp> {
    let tokens = tokens::before(analysis, at)?;
    let is_call = |open: &usize| {
        tokens[*open].kind == Tok::LParen && *open > 0 && tokens[open - 1].kind == Tok::Id
    };
    let (callee, written) = match tokens::open_brackets(&tokens).into_iter().rfind(is_call) {
        Some(open) => (tokens[open - 1].span, &tokens[open + 1..]),
        None => return None,
    };
    let commas = tokens::outermost(written)
        .into_iter()
        .filter(|at| written[*at].kind == Tok::Comma)
        .count();
    let name = Name::new(analysis.text(callee), callee);
    let candidates = analysis
        .env()
        .candidates(name, complete::viewpoint(analysis, at))
        .ok()?;
    let signatures: Vec<_> = candidates
        .iter()
        .map(|id| information(analysis, *id, commas))
        .collect();
    let has_room = |it: &SignatureInformation| {
        it.active_parameter.map(|at| at as usize) < it.parameters.as_ref().map(Vec::len)
    };
    let active = signatures.iter().position(has_room).unwrap_or(0);
    Some(SignatureHelp {
        active_signature: Some(active as u32),
        active_parameter: signatures.get(active)?.active_parameter,
        signatures,
    })
}

/// The implicit parameters are taken to be left out, as they nearly always are.
fn information(analysis: &Analysis, function: FunctionId, commas: usize) -> SignatureInformation {
    let (env, notation) = (
        analysis.env(),
        Notation::new(analysis.env(), analysis.sources(), None),
    );
    let scheme = &env.signature(function).scheme;
    let mut label = format!(
        "{} : {}(",
        env.written_name(function),
        describe::quantifier(analysis, function)
    );
    let mut parameters = Vec::new();
    for (at, ty) in scheme.parameters.iter().enumerate() {
        label += if at == 0 { "" } else { ", " };
        let start = label.encode_utf16().count() as u32;
        label += &match notation.ty(ty) {
            text if at < scheme.implicits => text.replacen("int", "implicit", 1),
            text => text,
        };
        parameters.push(ParameterInformation {
            label: ParameterLabel::LabelOffsets([start, label.encode_utf16().count() as u32]),
            documentation: None,
        });
    }
    SignatureInformation {
        label: format!("{label}) -> {}", notation.ty(&scheme.result)),
        documentation: None,
        parameters: Some(parameters),
        active_parameter: Some((scheme.implicits + commas) as u32),
    }
}
