//! The proof of one `$property`.

use super::analysis::Analysis;
use super::diagnostics::{self, ByFile};
use super::recipe::Recipe;
use crate::driver::{self, Progress};
use crate::source::{Diagnostic, Name, Symbol};
use crate::verify::{
    Code, Harness, Limits, Property, QueryOptions, Setting, Specification, Summaries, Verifier,
};
use std::time::Duration;

pub const TIME: Duration = Duration::from_secs(60);

pub struct Outcome {
    /// Completes "the property is ...".
    pub verdict: String,
    pub diagnostics: ByFile,
}

pub fn properties(analysis: &Analysis) -> impl Iterator<Item = Name> {
    let signatures = analysis
        .env()
        .function_ids()
        .map(|id| analysis.env().signature(id));
    signatures.filter(|it| it.is_property).map(|it| it.name)
}

/// Does what `keel verify --only` does, until `progress` is stopped.
pub fn prove(recipe: Recipe, name: Symbol, progress: &Progress) -> Outcome {
    let (verdict, diagnostics) = attempt(recipe, name, progress)
        .unwrap_or_else(|reason| (format!("not tried: {reason}"), ByFile::new()));
    Outcome {
        verdict,
        diagnostics,
    }
}

fn attempt(recipe: Recipe, name: Symbol, progress: &Progress) -> Result<(String, ByFile), String> {
    let mut reading = recipe.read().map_err(|error| error.0)?;
    let as_written =
        driver::verify::specialise(&mut reading.model, &reading.solver).unwrap_or_default();
    let analysis = Analysis::check(reading, recipe, progress).ok_or("it was stopped")?;
    if let Some(error) = as_written
        .iter()
        .chain(analysis.diagnostics())
        .find(|it| Diagnostic::is_error(it))
    {
        return Err(error.message.clone());
    }
    let (code, reading) = (Code::new(analysis.env()), analysis.reading());
    let spec = Specification::new(
        &code,
        analysis.sources(),
        reading.model.loaded.config.as_ref(),
    );
    let property = Property::all(&spec)
        .into_iter()
        .find(|it| it.name.symbol == name);
    let (queries, summaries, harness) = (
        QueryOptions::default(),
        Summaries::default(),
        Harness::default(),
    );
    let setting = Setting {
        spec: &spec,
        solver: &reading.solver,
        queries: &queries,
    };
    let verifier = Verifier {
        setting,
        summaries: &summaries,
        harness: &harness,
    };
    let limits = Limits {
        time: TIME,
        interrupt: progress.interrupt(),
        ..Limits::default()
    };
    let proof = verifier.prove(
        property.ok_or("its module is not selected")?,
        &limits,
        false,
    );
    let diagnostics: Vec<Diagnostic> = proof.diagnostics.into_iter().map(|it| it.0).collect();
    let verdict = proof.verdict.word();
    Ok((
        verdict.to_owned(),
        diagnostics::by_file(&analysis, &diagnostics),
    ))
}
