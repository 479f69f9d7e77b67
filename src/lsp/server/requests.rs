//! Which function answers which request.

use super::{Refusal, Server, path_of};
use crate::driver::Progress;
use crate::lsp::analysis::{Analysis, holds};
use crate::lsp::capabilities::Capabilities;
use crate::lsp::diagnostics::ByFile;
use crate::lsp::lenses::{self, Claim};
use crate::lsp::proofs::{self, Outcome};
use crate::lsp::{
    calls, colours, complete, describe, discover, fixes, folding, hints, navigate, query, rename,
    signature, symbols,
};
use crate::source::{FileId, Span};
use lsp_server::ErrorCode;
use lsp_types::request;
use lsp_types::{self as lsp, OneOf, TextDocumentPositionParams, Uri, WorkspaceEdit};
use serde_json::{Value, json};
use std::path::Path;

/// Applies the edit of a quick fix, for a client that takes only commands.
const APPLY: &str = "keel.applyEdit";

/// The server's capabilities.
pub fn offered(client: &Capabilities) -> Value {
    let rename = if client.prepares_renames() {
        json!({"prepareProvider": true})
    } else {
        json!(true)
    };
    let mut offered = json!({
        "textDocumentSync": {"openClose": true, "change": lsp::TextDocumentSyncKind::INCREMENTAL, "save": {}},
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
        "hoverProvider": true,
        "definitionProvider": true,
        "declarationProvider": true,
        "implementationProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "callHierarchyProvider": true,
        "renameProvider": rename,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "foldingRangeProvider": true,
        "completionProvider": {"triggerCharacters": ["."]},
        "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        "codeActionProvider": true,
        "inlayHintProvider": true,
        "codeLensProvider": {},
        "executeCommandProvider": {"commands": [query::COMMAND, lenses::COMMAND, APPLY]},
    });
    let legend = colours::legend(client);
    if !legend.token_types.is_empty() {
        offered["semanticTokensProvider"] = json!({"legend": legend, "full": true, "range": true});
    }
    offered
}

/// Whether an answer from the files as they were a moment ago could do harm.
pub fn rests_on_disk(method: &str) -> bool {
    use request::*;
    [
        Rename::METHOD,
        CodeActionRequest::METHOD,
        CodeLensRequest::METHOD,
        ExecuteCommand::METHOD,
    ]
    .contains(&method)
}

fn parse<R: request::Request>(params: &Value) -> Result<R::Params, Refusal> {
    Ok(serde_json::from_value(params.clone())?)
}

impl Server {
    /// A Sail file, with the root of its specification.
    fn rooted(&self, uri: &Uri) -> Option<(&Path, &Analysis, FileId)> {
        let path = path_of(uri)?;
        let (root, analysis) = self.workspace.analysis_of(&path)?;
        Some((root, analysis, analysis.file(&path)?))
    }

    fn file(&self, uri: &Uri) -> Option<(&Analysis, FileId)> {
        self.rooted(uri).map(|(_, analysis, file)| (analysis, file))
    }

    fn point(&self, uri: &Uri, position: lsp::Position) -> Option<(&Analysis, Span)> {
        let (analysis, file) = self.file(uri)?;
        Some((analysis, analysis.point(file, position)))
    }

    /// With the version of each open file, if the client takes that.
    fn versioned(&self, edit: WorkspaceEdit) -> WorkspaceEdit {
        if !self.client.capabilities.takes_versions() {
            return edit;
        }
        let of_file = |(uri, edits): (Uri, Vec<lsp::TextEdit>)| {
            let document = path_of(&uri).and_then(|it| self.workspace.documents.get(&it));
            let version = document.map(|it| it.version);
            lsp::TextDocumentEdit {
                text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
                edits: edits.into_iter().map(OneOf::Left).collect(),
            }
        };
        let mut files: Vec<_> = edit.changes.into_iter().flatten().map(of_file).collect();
        files.sort_by(|a, b| a.text_document.uri.cmp(&b.text_document.uri));
        WorkspaceEdit {
            document_changes: Some(lsp::DocumentChanges::Edits(files)),
            ..WorkspaceEdit::default()
        }
    }

    fn actions(&self, params: lsp::CodeActionParams) -> Option<Vec<lsp::CodeActionOrCommand>> {
        let (analysis, file) = self.file(&params.text_document.uri)?;
        let [start, end] = [params.range.start, params.range.end]
            .map(|it| analysis.current(analysis.point(file, it)));
        let all = fixes::actions(analysis, start.to(end), params.context.only.as_deref());
        let fit = |mut action: lsp::CodeAction| {
            action.edit = action.edit.map(|it| self.versioned(it));
            self.client.capabilities.fit_action(action, APPLY)
        };
        Some(all.into_iter().filter_map(fit).collect())
    }

    fn rename(
        &self,
        params: lsp::RenameParams,
        progress: &Progress,
    ) -> Result<Option<WorkspaceEdit>, Refusal> {
        let place = params.text_document_position;
        let Some((analysis, at)) = self.point(&place.text_document.uri, place.position) else {
            return Ok(None);
        };
        let edit = rename::rename(&self.workspace, analysis, at, &params.new_name, progress);
        if progress.is_stopped() {
            return Err(Refusal::overtaken());
        }
        Ok(Some(self.versioned(edit?)))
    }

    /// Starts to prove the property whose name stands at `place`.
    fn prove(&mut self, place: &TextDocumentPositionParams) -> Result<(), String> {
        let (root, analysis, file) = self
            .rooted(&place.text_document.uri)
            .ok_or("that file is not open")?;
        let at = analysis.point(file, place.position);
        let name = proofs::properties(analysis).find(|it| holds(it.span, at));
        let name = name.ok_or("there is no property here")?.symbol;
        let (recipe, edition) = (
            self.workspace.recipe(root),
            self.workspace.specifications[root].edition,
        );
        let claim = Claim {
            root: root.to_owned(),
            edition,
            name,
        };
        let Some((token, progress)) = self.lenses.start(claim, &self.client) else {
            return Ok(());
        };
        let own = token.clone();
        let deliver = move |this: &mut Self, outcome: Option<Outcome>| {
            let outcome = outcome.unwrap_or(Outcome {
                verdict: "undecided, because Keel failed: please report it".to_owned(),
                diagnostics: ByFile::new(),
            });
            this.workspace.look_at_disk(false);
            this.lenses.drop_stale(&this.workspace, &this.client);
            this.lenses.finish(&own, outcome, &this.client);
            this.workspace.has_news = true;
        };
        let started = self
            .inbox
            .in_background(move || proofs::prove(recipe, name, &progress), deliver);
        started.inspect_err(|_| self.lenses.cancel(&token, &self.client))
    }

    fn execute(&mut self, command: lsp::ExecuteCommandParams) -> Result<Value, Refusal> {
        let argument = command.arguments.into_iter().next().unwrap_or_default();
        match &*command.command {
            lenses::COMMAND => self.prove(&serde_json::from_value(argument)?)?,
            query::COMMAND => {
                let place: TextDocumentPositionParams = serde_json::from_value(argument)?;
                let point = self.point(&place.text_document.uri, place.position);
                let (analysis, at) = point.ok_or("that file is not open".to_owned())?;
                return Ok(json!(query::show(analysis, at, &self.client)?));
            }
            APPLY => {
                let (label, edit) = (None, serde_json::from_value(argument)?);
                self.client
                    .ask::<request::ApplyWorkspaceEdit>(lsp::ApplyWorkspaceEditParams {
                        label,
                        edit,
                    });
            }
            other => {
                let reason = format!("there is no command `{other}`");
                return Err(Refusal(ErrorCode::InvalidParams, reason));
            }
        }
        Ok(Value::Null)
    }

    pub(super) fn answer(
        &mut self,
        method: &str,
        params: Value,
        progress: &Progress,
    ) -> Result<Value, Refusal> {
        use request::*;
        let client = &self.client.capabilities;
        let point = || -> Result<_, Refusal> {
            let place: TextDocumentPositionParams = serde_json::from_value(params.clone())?;
            Ok(self.point(&place.text_document.uri, place.position))
        };
        let document =
            || -> Result<Uri, Refusal> { Ok(parse::<CodeLensRequest>(&params)?.text_document.uri) };
        // A project file is not Sail.
        let sail_file = || -> Result<_, Refusal> {
            let file = self.file(&document()?);
            Ok(file.filter(|(analysis, file)| !discover::is_list(analysis.path(*file))))
        };
        let item = || -> Result<_, Refusal> {
            let item = parse::<CallHierarchyIncomingCalls>(&params)?.item;
            Ok(self.point(&item.uri, item.selection_range.start))
        };
        Ok(match method {
            HoverRequest::METHOD => {
                json!(point()?.and_then(|(it, at)| describe::hover(it, at, client.hover_format())))
            }
            GotoDefinition::METHOD => json!(point()?.map(|(it, at)| navigate::definitions(it, at))),
            GotoDeclaration::METHOD => {
                json!(point()?.map(|(it, at)| navigate::declarations(it, at)))
            }
            GotoImplementation::METHOD => json!(point()?.map(|(it, at)| navigate::clauses(it, at))),
            References::METHOD => {
                let with_own = parse::<References>(&params)?.context.include_declaration;
                json!(point()?.map(|(it, at)| navigate::references(it, at, with_own)))
            }
            DocumentHighlightRequest::METHOD => {
                json!(point()?.and_then(|(it, at)| navigate::highlights(it, at)))
            }
            CallHierarchyPrepare::METHOD => {
                json!(point()?.and_then(|(it, at)| calls::prepare(it, at)))
            }
            CallHierarchyIncomingCalls::METHOD => {
                json!(item()?.and_then(|(it, at)| calls::incoming(it, at)))
            }
            CallHierarchyOutgoingCalls::METHOD => {
                json!(item()?.and_then(|(it, at)| calls::outgoing(it, at)))
            }
            PrepareRenameRequest::METHOD => json!(
                point()?
                    .map(|(it, at)| rename::prepare(it, at))
                    .transpose()?
            ),
            Rename::METHOD => json!(self.rename(parse::<Rename>(&params)?, progress)?),
            Completion::METHOD => {
                let list = point()?.map(|(it, at)| complete::complete(it, at));
                json!(list.map(|it| client.fit_completions(it)))
            }
            SignatureHelpRequest::METHOD => {
                let help = point()?.and_then(|(it, at)| signature::help(it, at));
                json!(help.map(|it| client.fit_signatures(it)))
            }
            DocumentSymbolRequest::METHOD => {
                json!(
                    self.file(&document()?)
                        .map(|(it, file)| symbols::of_document(it, file, client))
                )
            }
            WorkspaceSymbolRequest::METHOD => {
                let query = parse::<WorkspaceSymbolRequest>(&params)?.query;
                json!(symbols::matching(self.workspace.analyses(), &query, client))
            }
            SemanticTokensFullRequest::METHOD => {
                json!(sail_file()?.map(|(it, file)| colours::of_file(it, file, None, client)))
            }
            SemanticTokensRangeRequest::METHOD => {
                let range = Some(parse::<SemanticTokensRangeRequest>(&params)?.range);
                json!(sail_file()?.map(|(it, file)| colours::of_file(it, file, range, client)))
            }
            FoldingRangeRequest::METHOD => {
                json!(self.file(&document()?).map(|(it, file)| folding::ranges(
                    it,
                    file,
                    client.most_folds()
                )))
            }
            CodeActionRequest::METHOD => json!(self.actions(parse::<CodeActionRequest>(&params)?)),
            InlayHintRequest::METHOD => {
                let range = parse::<InlayHintRequest>(&params)?.range;
                json!(sail_file()?.map(|(it, file)| hints::within(it, file, range)))
            }
            CodeLensRequest::METHOD => {
                json!(
                    self.rooted(&document()?)
                        .map(|(root, it, file)| self.lenses.of_file(root, it, file))
                )
            }
            ExecuteCommand::METHOD => self.execute(parse::<ExecuteCommand>(&params)?)?,
            _ => {
                let reason = format!("there is no method `{method}`");
                return Err(Refusal(ErrorCode::MethodNotFound, reason));
            }
        })
    }
}
