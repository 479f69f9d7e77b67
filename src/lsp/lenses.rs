//! The lens on each `$property`: the proofs that are under way, and the verdicts that still hold.

use super::analysis::Analysis;
use super::client::Client;
use super::progress::Bars;
use super::proofs::{self, Outcome};
use super::workspace::Workspace;
use crate::driver::Progress;
use crate::source::{FileId, Name, Symbol};
use lsp_types::request::CodeLensRefresh;
use lsp_types::{self as lsp, CodeLens, Command, ProgressToken};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

pub const COMMAND: &str = "keel.prove";

#[derive(Default)]
pub struct Lenses {
    attempts: Vec<Attempt>,
    started: u64,
    pub bars: Bars,
}

/// A property in one text of a specification. A verdict is of that text, and no other.
#[derive(PartialEq)]
pub struct Claim {
    pub root: PathBuf,
    pub edition: u64,
    pub name: Symbol,
}

struct Attempt {
    claim: Claim,
    token: ProgressToken,
    progress: Arc<Progress>,
    start: Instant,
    /// The age in seconds that was last reported.
    reported: u64,
    /// `None` while it runs.
    outcome: Option<Outcome>,
}

fn refresh(client: &Client) {
    if client.capabilities.refreshes("codeLens") {
        client.ask::<CodeLensRefresh>(());
    }
}

impl Lenses {
    pub fn of_file(&self, root: &Path, analysis: &Analysis, file: FileId) -> Vec<CodeLens> {
        let lens = |name: Name| {
            let range = analysis.range(name.span);
            let is_its = |it: &&Attempt| it.claim.root == root && it.claim.name == name.symbol;
            let title = match self.attempts.iter().find(is_its).map(|it| &it.outcome) {
                None => "Prove".to_owned(),
                Some(None) => "Proving...".to_owned(),
                Some(Some(Outcome { verdict, .. })) => verdict[..1].to_uppercase() + &verdict[1..],
            };
            let place =
                json!({"textDocument": {"uri": analysis.uri(file)}, "position": range.start});
            let command = Some(Command::new(title, COMMAND.to_owned(), Some(vec![place])));
            CodeLens {
                range,
                command,
                data: None,
            }
        };
        let properties = proofs::properties(analysis);
        properties
            .filter(|it| analysis.is_in(it.span, file))
            .map(lens)
            .collect()
    }

    pub fn diagnostics(
        &self,
        root: &Path,
    ) -> impl Iterator<Item = (&PathBuf, &Vec<lsp::Diagnostic>)> {
        let own = self.attempts.iter().filter(move |it| it.claim.root == root);
        own.flat_map(|it| &it.outcome)
            .flat_map(|it| &it.diagnostics)
    }

    /// Notes that a proof starts. Gives its token and what stops it, unless it is under way already.
    pub fn start(
        &mut self,
        claim: Claim,
        client: &Client,
    ) -> Option<(ProgressToken, Arc<Progress>)> {
        if self
            .attempts
            .iter()
            .any(|it| it.claim == claim && it.outcome.is_none())
        {
            return None;
        }
        self.attempts.retain(|it| it.claim != claim);
        self.started += 1;
        let token = ProgressToken::String(format!("keel/proof/{}", self.started));
        let progress = Arc::<Progress>::default();
        self.bars
            .begin(token.clone(), format!("Proving {}", claim.name), client);
        self.attempts.push(Attempt {
            claim,
            token: token.clone(),
            progress: Arc::clone(&progress),
            start: Instant::now(),
            reported: 0,
            outcome: None,
        });
        refresh(client);
        Some((token, progress))
    }

    /// Takes the outcome of a proof, unless that was given up.
    pub fn finish(&mut self, token: &ProgressToken, outcome: Outcome, client: &Client) {
        if let Some(attempt) = self.attempts.iter_mut().find(|it| it.token == *token) {
            self.bars.end(token, outcome.verdict.clone(), client);
            client.say(format!("`{}` is {}", attempt.claim.name, outcome.verdict));
            attempt.outcome = Some(outcome);
            refresh(client);
        }
    }

    pub fn cancel(&mut self, token: &ProgressToken, client: &Client) {
        self.give_up(
            |it| it.token == *token && it.outcome.is_none(),
            "cancelled",
            client,
        );
    }

    pub fn cancel_all(&mut self, client: &Client) {
        self.attempts.retain(|it| it.outcome.is_none());
        for attempt in self.attempts.drain(..) {
            attempt.progress.stop();
            self.bars
                .end(&attempt.token, "cancelled".to_owned(), client);
        }
    }

    /// Stops the proofs of texts that have since changed, and takes back their verdicts.
    pub fn drop_stale(&mut self, workspace: &Workspace, client: &Client) {
        let is_stale = |it: &Attempt| !workspace.is_current(&it.claim.root, it.claim.edition);
        self.give_up(is_stale, "stopped, because the text has changed", client);
    }

    fn give_up(&mut self, is_over: impl Fn(&Attempt) -> bool, reason: &str, client: &Client) {
        let over: Vec<_> = self.attempts.extract_if(.., |it| is_over(it)).collect();
        for attempt in over.iter().filter(|it| it.outcome.is_none()) {
            attempt.progress.stop();
            self.bars.end(&attempt.token, reason.to_owned(), client);
        }
        if !over.is_empty() {
            refresh(client);
        }
    }

    /// Says once a second how long each proof has run.
    pub fn report(&mut self, client: &Client) {
        for attempt in self.attempts.iter_mut().filter(|it| it.outcome.is_none()) {
            let seconds = attempt.start.elapsed().as_secs();
            if std::mem::replace(&mut attempt.reported, seconds) < seconds {
                let message = match attempt.progress.position() {
                    (done, total) if done < total => {
                        format!("checking {done} of {total} definitions")
                    }
                    _ => format!("{seconds} s of at most {}", proofs::TIME.as_secs()),
                };
                self.bars.report(&attempt.token, message, client);
            }
        }
    }
}
