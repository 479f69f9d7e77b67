//! Clauses that match the same word, and those that earlier ones leave no word.

use super::{Applied, Audit, Encoding, apply, arbitrary};
use crate::source::{Code, Diagnostic};
use crate::verify::cube::Cover;
use crate::verify::inquiry::Doubt;
use crate::verify::show::Printer;
use crate::verify::specification::Clause;
use crate::verify::term::{Id, Inputs, TRUE};
use crate::verify::value::Value;

/// How many of the clauses that cover another are shown.
const MAX_COVERING: usize = 4;

/// A word that two clauses match, what each makes of it, and the state in which they do.
struct Overlap {
    word: String,
    earlier: String,
    later: String,
    context: Vec<String>,
}

impl<'e> Audit<'_, 'e> {
    pub(super) fn audit_decoders(&mut self) -> Result<(), Doubt> {
        let decode = &self.encoding.decode;
        let word = self.run(|machine| arbitrary(machine, decode, "word"))?;
        let Value::Bits(bits) = word else {
            return Ok(());
        };
        let mut earlier: Vec<(&Clause<'e>, Id, Cover)> = Vec::new();
        for (at, clause) in decode.clauses.iter().enumerate() {
            let outcome = self
                .run(|machine| apply(machine, decode, clause, &word))
                .and_then(|applied| {
                    let cover = Cover::of(&self.machine.terms, applied.matches, bits.term);
                    let rivals: Vec<_> = earlier
                        .iter()
                        .filter(|it| it.2.meets(&cover))
                        .map(|it| (it.0, it.1))
                        .collect();
                    earlier.push((clause, applied.matches, cover));
                    let taken = self.machine.terms.any(rivals.iter().map(|it| it.1));
                    let is_used = self.machine.terms.and_not(applied.matches, taken);
                    self.audit_decoded(clause, &word, is_used, &applied.result)?;
                    let misses = self.machine.terms.not(applied.matches);
                    if at + 1 == decode.clauses.len()
                        && self
                            .ask(misses, clause.span(), "the last clause matches every word")?
                            .is_none()
                    {
                        return Ok(());
                    }
                    self.compare(clause, &applied, &rivals)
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
        let taken = self.machine.terms.any(rivals.iter().map(|it| it.1));
        let shared = self.machine.terms.and(own.matches, taken);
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
            let both = self.machine.terms.and(own.matches, matches);
            overlaps.extend(
                self.ask(both, clause.span(), "the two clauses share no word")?
                    .map(|inputs| (rival, inputs)),
            );
        }
        let may_match = self.machine.terms.or(own.matches, own.is_cut);
        let decodes = self.machine.terms.and_not(may_match, taken);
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
                .labelled(format!("this would give `{}`", witness.later));
            let error = error.also(
                first.span(),
                format!("this comes first, and gives `{}`", witness.earlier),
            );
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
                .labelled(format!("this would give `{}`", witness.later));
            let warning = warning.also(
                rival.span(),
                format!("this comes first, and gives `{}`", witness.earlier),
            );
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
        self.replay(inputs, |machine| {
            let word = arbitrary(machine, decode, "word")?;
            let (earlier, later) = (
                apply(machine, decode, earlier, &word)?,
                apply(machine, decode, later, &word)?,
            );
            let printer = Printer::new(self.setting.spec, machine);
            Ok(
                (earlier.matches == TRUE && later.matches == TRUE).then(|| Overlap {
                    word: printer.value(&word, None),
                    earlier: printer.value(&earlier.result, Some(encode.from)),
                    later: printer.value(&later.result, Some(encode.from)),
                    context: machine.shown.iter().map(|it| printer.input(it)).collect(),
                }),
            )
        })
    }
}
