//! Values that encode to a word from which they do not come back.

use super::{Audit, Encoding, apply, apply_all, arbitrary, context};
use crate::refine::env::FunctionId;
use crate::source::{Code, Diagnostic};
use crate::verify::execute::{Executor, Run};
use crate::verify::inquiry::{Constants, Doubt};
use crate::verify::show::Printer;
use crate::verify::specification::Clause;
use crate::verify::symbolic::{FALSE, Id, TRUE, Value};

impl<'e> Audit<'_, 'e> {
    pub(super) fn find_broken_round_trips(&mut self) -> Result<(), Doubt> {
        let encode = &self.encoding.encode;
        let value = self.run(|executor| arbitrary(executor, encode, "value"))?;
        let mut earlier: Vec<(Option<FunctionId>, Id)> = Vec::new();
        for clause in encode.clauses {
            let outcome = self
                .run(|executor| apply(executor, encode, clause, &value))
                .and_then(|encoded| {
                    let own = clause.constructor();
                    let rivals = earlier
                        .iter()
                        .filter(|it| own.zip(it.0).is_none_or(|(a, b)| a == b));
                    let taken = self.executor.path.terms.any(rivals.map(|it| it.1));
                    let taken_or_cut = self.executor.path.terms.or(encoded.takes, encoded.is_cut);
                    earlier.push((own, taken_or_cut));
                    let is_used = self.executor.path.terms.and_not(encoded.matches, taken);
                    self.round_trip(clause, &value, is_used, &encoded.result)
                });
            self.settle(clause.span(), outcome);
        }
        Ok(())
    }

    /// If any clause gives the value back, only an overlap can hide it, and that has been reported.
    fn round_trip(
        &mut self,
        clause: &Clause<'e>,
        value: &Value,
        is_used: Id,
        word: &Value,
    ) -> Result<(), Doubt> {
        // A clause that the configuration switches off gives no word at all.
        if is_used == FALSE {
            return Ok(());
        }
        let decode = &self.encoding.decode;
        let (own, others): (Vec<_>, Vec<_>) = decode
            .clauses
            .iter()
            .partition(|it| it.span() == clause.span());
        let (mut is_broken, mut inputs) = (is_used, None);
        for decoders in [own, others] {
            for decoder in decoders {
                let decoded = self.run(|executor| {
                    apply_all(
                        executor,
                        decode,
                        std::slice::from_ref(decoder),
                        word,
                        is_used,
                    )
                })?;
                let terms = &mut self.executor.path.terms;
                let may_be_back = decoded.may_give(value, terms);
                is_broken = terms.and_not(is_broken, may_be_back);
            }
            inputs = self.ask(
                is_broken,
                clause.span(),
                "what this clause encodes is decoded again",
            )?;
            if inputs.is_none() {
                break;
            }
        }
        if let Some(inputs) = inputs {
            let (error, context) = self.replay(inputs, |executor, source| {
                self.replay_round_trip(executor, source, clause)
            })?;
            self.report(error, context, self.text(clause, true));
        }
        Ok(())
    }

    fn replay_round_trip(
        &self,
        executor: &mut Executor<'e>,
        source: &Constants,
        clause: &Clause<'e>,
    ) -> Run<Option<(Diagnostic, Vec<String>)>> {
        let Encoding { encode, decode, .. } = self.encoding;
        let value = arbitrary(executor, encode, "value")?;
        let (encoded, mut decoded) = (apply(executor, encode, clause, &value)?, None);
        for decoder in decode.clauses {
            let applied = apply(executor, decode, decoder, &encoded.result)?;
            if applied.matches == TRUE {
                decoded = Some((decoder.span(), applied.result));
                break;
            }
        }
        if encoded.matches != TRUE
            || decoded
                .as_ref()
                .is_some_and(|it| executor.path.terms.equal(&value, &it.1) != Some(FALSE))
        {
            return Ok(None);
        }
        let printer = Printer::new(self.setting.spec, &executor.path.terms);
        let show = |value| printer.value(value, Some(encode.from));
        let ending = decoded.as_ref().map_or("does not decode".into(), |it| {
            format!("decodes to `{}`", show(&it.1))
        });
        let message = format!(
            "`{}` encodes to {}, which {ending}",
            show(&value),
            printer.value(&encoded.result, None)
        );
        let mut error = Diagnostic::error(Code::BrokenRoundTrip, clause.span(), message);
        if let Some((span, _)) = decoded.as_ref().filter(|it| it.0 != clause.span()) {
            error = error.labelled("encoded here").also(*span, "decoded here");
        }
        Ok(Some((error, context(source, &printer))))
    }
}
