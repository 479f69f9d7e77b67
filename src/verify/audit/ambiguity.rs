//! Two constructors that print the same text, so that it cannot be read back.

use super::decoder::Decoder;
use super::text::{Automata, Rest};
use super::{Audit, Direction, apply, apply_all, arbitrary, context};
use crate::source::{Code, Diagnostic, Symbol};
use crate::verify::inquiry::Doubt;
use crate::verify::show::Printer;
use crate::verify::specification::Clause;
use crate::verify::symbolic::{FALSE, Id, Inputs, TRUE, Value};

/// What the two words of a finding are called in a query.
const WORDS: [&str; 2] = ["word", "other word"];

/// The text of one constructor that a clause decodes to.
struct Text<'e> {
    clause: &'e Clause<'e>,
    constructor: String,
    when: Id,
    start: Rest,
}

struct Search<'e> {
    decoders: [Decoder<'e>; 2],
    automata: Automata,
    /// Those of the first word, from the clauses so far.
    texts: Vec<Text<'e>>,
    reported: Vec<[String; 2]>,
}

impl<'e> Audit<'_, 'e> {
    pub(super) fn find_ambiguous_texts(&mut self) -> Result<(), Doubt> {
        let encoding = self.encoding;
        let Some((name, printer)) = encoding.printer.as_ref() else {
            return Ok(());
        };
        if !encoding.is_ambiguity_asked {
            return Ok(());
        }
        let mut search = Search {
            decoders: [self.decoder(WORDS[0])?, self.decoder(WORDS[1])?],
            automata: Automata::new(),
            texts: Vec::new(),
            reported: Vec::new(),
        };
        for clause in encoding.decode.clauses {
            let outcome = self.compare_texts(&mut search, clause, (*name, printer));
            self.settle(clause.span(), outcome);
        }
        Ok(())
    }

    /// Compares the texts of `clause` with each other, and with those of the earlier clauses.
    fn compare_texts(
        &mut self,
        search: &mut Search<'e>,
        clause: &'e Clause<'e>,
        (name, printer): (Symbol, &Direction<'e>),
    ) -> Result<(), Doubt> {
        let [first, second] = (search.decoders.each_mut())
            .map(|decoder| self.texts_of(decoder, &mut search.automata, clause, printer));
        search.texts.extend(first?);
        let mut doubt = None;
        for own in second? {
            for other in &search.texts {
                let mut pair = [other.constructor.clone(), own.constructor.clone()];
                pair.sort();
                if pair[0] == pair[1] || search.reported.contains(&pair) {
                    continue;
                }
                let same = self.run(|executor| {
                    let terms = &mut executor.path.terms;
                    let same = search.automata.may_equal(terms, other.start, own.start);
                    Ok(terms.all([same, other.when, own.when]))
                })?;
                if same == FALSE {
                    continue;
                }
                let found = self
                    .ask(
                        same,
                        clause.span(),
                        "the two constructors never print alike",
                    )
                    .and_then(|inputs| {
                        let replay = |it| self.replay_ambiguity([other, &own], printer, it);
                        inputs.map(replay).transpose()
                    });
                match found {
                    Ok(None) => {}
                    Ok(Some((warning, context))) => {
                        let key = format!("{} | {} in {name}", pair[0], pair[1]);
                        self.report(warning, context, key);
                        search.reported.push(pair);
                    }
                    Err(why) => doubt = doubt.or(Some(why)),
                }
            }
        }
        doubt.map_or(Ok(()), Err)
    }

    fn texts_of(
        &mut self,
        decoder: &mut Decoder<'e>,
        automata: &mut Automata,
        clause: &'e Clause<'e>,
        printer: &Direction<'e>,
    ) -> Result<Vec<Text<'e>>, Doubt> {
        let (decoding, mut texts) = (self.decode(decoder, clause)?, Vec::new());
        for it in self.alternatives(clause, &decoding.applied.result) {
            let when = self.executor.path.terms.and(decoding.is_used, it.when);
            let printed = self
                .run(|executor| apply_all(executor, printer, printer.clauses, &it.value, when))?;
            if let Value::Text(text) = printed.result {
                texts.push(Text {
                    clause,
                    constructor: it.name,
                    when: printed.matches,
                    start: automata.of(&mut self.executor.path.terms, text),
                });
            }
        }
        Ok(texts)
    }

    fn replay_ambiguity(
        &self,
        [earlier, later]: [&Text<'e>; 2],
        printer: &Direction<'e>,
        inputs: Inputs,
    ) -> Result<(Diagnostic, Vec<String>), Doubt> {
        let (encode, decode) = (&self.encoding.encode, &self.encoding.decode);
        let names = format!("`{}` and `{}`", earlier.constructor, later.constructor);
        let found = self.replay(inputs, |executor, source| {
            let mut sides = Vec::new();
            for (text, label) in [earlier, later].into_iter().zip(WORDS) {
                let word = arbitrary(executor, decode, label)?;
                let decoded = apply(executor, decode, text.clause, &word)?;
                let (value, when) = (&decoded.result, decoded.matches);
                let printed = apply_all(executor, printer, printer.clauses, value, when)?;
                if printed.matches != TRUE {
                    return Ok(None);
                }
                let show = Printer::new(self.setting.spec, &executor.path.terms);
                let (word, value) = (
                    show.value(&word, None),
                    show.value(value, Some(encode.from)),
                );
                let label = format!("{word} decodes to `{value}`");
                sides.push((show.value(&printed.result, None), label));
            }
            let ((text, first), (other, second)) = (&sides[0], &sides[1]);
            let message = format!("{names} both print as {text}");
            let warning = Diagnostic::warning(Code::AmbiguousText, later.clause.span(), message)
                .labelled(second.clone())
                .also(earlier.clause.span(), first.clone());
            let show = Printer::new(self.setting.spec, &executor.path.terms);
            Ok((text == other).then(|| (warning, context(source, &show))))
        });
        found.map_err(|doubt| {
            if doubt != Doubt::of_replay() {
                return doubt;
            }
            let help = "a text is understood if it is joined from literals and bounded numbers";
            Doubt::general(
                format!("the texts of {names} cannot be compared"),
                Some(help),
            )
        })
    }
}
