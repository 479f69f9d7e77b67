//! Clauses that match the same word, and those that earlier ones leave no word.

use super::{Applied, Audit, Encoding, apply, arbitrary, context};
use crate::source::{Code, Diagnostic};
use crate::verify::inquiry::Doubt;
use crate::verify::show::Printer;
use crate::verify::specification::Clause;
use crate::verify::symbolic::{Id, Inputs, TRUE, Value};

/// How many of the clauses that cover another are shown.
const MAX_COVERING: usize = 4;

/// A word that two clauses match, what each makes of it, and the state in which they do.
struct Overlap {
    word: String,
    /// `None` if the clause fails.
    earlier: Option<String>,
    later: Option<String>,
    context: Vec<String>,
}

impl Overlap {
    fn earlier_label(&self) -> String {
        self.earlier
            .as_ref()
            .map_or("this comes first, and fails".into(), |it| {
                format!("this comes first, and gives `{it}`")
            })
    }

    fn later_label(&self) -> String {
        self.later.as_ref().map_or("this would fail".into(), |it| {
            format!("this would give `{it}`")
        })
    }
}

impl<'e> Audit<'_, 'e> {
    pub(super) fn audit_decoders(&mut self) -> Result<(), Doubt> {
        let (clauses, mut decoder) = (self.encoding.decode.clauses, self.decoder("word")?);
        let Value::Bits(_) = decoder.word else {
            return Ok(());
        };
        for (at, clause) in clauses.iter().enumerate() {
            let outcome = self.decode(&mut decoder, clause).and_then(|it| {
                self.audit_decoded(clause, &decoder.word, it.is_used, &it.applied.result)?;
                let misses = self.executor.path.terms.not(it.applied.takes);
                if at + 1 == clauses.len()
                    && self
                        .ask(misses, clause.span(), "the last clause matches every word")?
                        .is_none()
                {
                    return Ok(());
                }
                self.compare(clause, &it.applied, &it.rivals)
            });
            self.settle(clause.span(), outcome);
        }
        Ok(())
    }

    /// Reports how `clause` stands to the earlier clauses that may share words with it.
    fn compare(
        &mut self,
        clause: &Clause<'e>,
        own: &Applied,
        rivals: &[(&Clause<'e>, Id)],
    ) -> Result<(), Doubt> {
        let taken = self.executor.path.terms.any(rivals.iter().map(|it| it.1));
        let shared = self.executor.path.terms.and(own.takes, taken);
        if self
            .ask(
                shared,
                clause.span(),
                "no earlier clause matches a word of this one",
            )?
            .is_none()
        {
            return Ok(());
        }
        let mut overlaps = Vec::new();
        for &(rival, matches) in rivals {
            let both = self.executor.path.terms.and(own.takes, matches);
            overlaps.extend(
                self.ask(both, clause.span(), "the two clauses share no word")?
                    .map(|inputs| (rival, inputs)),
            );
        }
        let may_match = self.executor.path.terms.or(own.takes, own.is_cut);
        let decodes = self.executor.path.terms.and_not(may_match, taken);
        let title = self.title(clause, false);
        if let (None, Some((first, inputs))) = (
            self.ask(decodes, clause.span(), "earlier clauses cover this one")?,
            overlaps.first(),
        ) {
            let witness = self.replay_overlap(first, clause, inputs.clone())?;
            let message = format!(
                "`{title}` is never decoded: earlier clauses take all its words, such as {}",
                witness.word
            );
            let error = Diagnostic::error(Code::UnreachableEncoding, clause.span(), message)
                .labelled(witness.later_label());
            let error = error.also(first.span(), witness.earlier_label());
            let error = overlaps[1..]
                .iter()
                .take(MAX_COVERING)
                .fold(error, |error, it| {
                    error.also(it.0.span(), "this takes some too")
                });
            self.report(error, witness.context, self.text(clause, false));
            return Ok(());
        }
        for (rival, inputs) in overlaps {
            let witness = self.replay_overlap(rival, clause, inputs)?;
            let message = format!(
                "`{title}` and the earlier `{}` both match {}",
                self.title(rival, false),
                witness.word
            );
            let warning = Diagnostic::warning(Code::OverlappingEncoding, clause.span(), message)
                .labelled(witness.later_label());
            let warning = warning.also(rival.span(), witness.earlier_label());
            self.report(
                warning,
                witness.context,
                format!("{} | {}", self.text(rival, false), self.text(clause, false)),
            );
        }
        Ok(())
    }

    fn replay_overlap(
        &self,
        earlier: &Clause<'e>,
        later: &Clause<'e>,
        inputs: Inputs,
    ) -> Result<Overlap, Doubt> {
        let Encoding { encode, decode, .. } = self.encoding;
        self.replay(inputs, |executor, source| {
            let word = arbitrary(executor, decode, "word")?;
            let (earlier, later) = (
                apply(executor, decode, earlier, &word)?,
                apply(executor, decode, later, &word)?,
            );
            let printer = Printer::new(self.setting.spec, &executor.path.terms);
            let outcome = |it: &Applied| {
                (it.matches == TRUE).then(|| printer.value(&it.result, Some(encode.from)))
            };
            Ok(
                (earlier.takes == TRUE && later.takes == TRUE).then(|| Overlap {
                    word: printer.value(&word, None),
                    earlier: outcome(&earlier),
                    later: outcome(&later),
                    context: context(source, &printer),
                }),
            )
        })
    }
}
