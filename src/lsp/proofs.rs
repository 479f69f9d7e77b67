//! The lens on a `$property`, and the proof that it starts.

use super::analysis::{Analysis, Recipe};
use super::diagnostics::{self, ByFile};
use crate::driver::{self, Progress};
use crate::source::{Diagnostic, FileId, Name, Symbol};
use crate::verify::{Code, Limits, Property, Setting, Specification, Verdict};
use lsp_types::{CodeLens, Command};
use rustc_hash::FxHashMap;
use serde_json::json;
use std::time::Duration;

pub const COMMAND: &str = "keel.prove";

/// Those of `keel verify`, when it is given none.
const LIMITS: Limits = Limits {
    work: None,
    time: Duration::from_secs(60),
    unroll: 256,
};

/// What has come of the properties of one text of a specification.
pub type Proofs = FxHashMap<Symbol, Attempt>;

pub enum Attempt {
    Running,
    Ended {
        /// Completes "the property is ...".
        verdict: String,
        diagnostics: ByFile,
    },
}

pub fn properties(analysis: &Analysis) -> impl Iterator<Item = Name> {
    let signatures = analysis
        .env()
        .function_ids()
        .map(|id| analysis.env().signature(id));
    signatures.filter(|it| it.is_property).map(|it| it.name)
}

pub fn lenses(analysis: &Analysis, file: FileId, proofs: &Proofs) -> Vec<CodeLens> {
    let lens = |name: Name| {
        let range = analysis.range(name.span);
        let title = match proofs.get(&name.symbol) {
            None => "Prove".to_owned(),
            Some(Attempt::Running) => "Proving...".to_owned(),
            Some(Attempt::Ended { verdict, .. }) => verdict[..1].to_uppercase() + &verdict[1..],
        };
        let place = json!({"textDocument": {"uri": analysis.uri(file)}, "position": range.start});
        let command = Some(Command::new(title, COMMAND.to_owned(), Some(vec![place])));
        CodeLens {
            range,
            command,
            data: None,
        }
    };
    properties(analysis)
        .filter(|it| analysis.is_in(it.span, file))
        .map(lens)
        .collect()
}

/// Does what `keel verify --only` does.
pub fn prove(recipe: Recipe, name: Symbol) -> Attempt {
    let (verdict, diagnostics) = attempt(recipe, name)
        .unwrap_or_else(|reason| (format!("not tried: {reason}"), ByFile::new()));
    Attempt::Ended {
        verdict,
        diagnostics,
    }
}

fn attempt(recipe: Recipe, name: Symbol) -> Result<(String, ByFile), String> {
    let mut reading = recipe.read().map_err(|error| error.0)?;
    let as_written =
        driver::verify::specialise(&mut reading.model, &reading.solver).unwrap_or_default();
    let analysis =
        Analysis::check(reading, recipe, &Progress::default()).ok_or("it was stopped")?;
    if let Some(error) = as_written
        .iter()
        .chain(analysis.diagnostics())
        .find(|it| Diagnostic::is_error(it))
    {
        return Err(error.message.clone());
    }
    let (code, reading) = (Code::new(analysis.env()), analysis.reading());
    let spec = Specification::new(&code, reading.model.loaded.config.as_ref());
    let property = Property::all(&spec)
        .into_iter()
        .find(|it| it.name.symbol == name);
    let proof = property
        .ok_or("its module is not selected")?
        .prove(Setting {
            spec: &spec,
            sources: analysis.sources(),
            solver: &reading.solver,
            limits: LIMITS,
        });
    let verdict = match proof.verdict {
        Verdict::Proved => "proved",
        Verdict::Refuted => "refuted",
        Verdict::Undecided => "undecided",
    };
    Ok((
        verdict.to_owned(),
        diagnostics::by_file(&analysis, &proof.diagnostics),
    ))
}
