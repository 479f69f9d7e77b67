//! What the client has said that it supports, and the plainer form of an answer where it has not.

use super::uri;
use lsp_types::{self as lsp, CompletionItemKind, MarkupKind, ParameterLabel, SymbolKind};
use serde_json::{Value, json};

/// Kept as JSON, so that a part which the crate does not know costs only itself.
#[derive(Default)]
pub struct Capabilities(pub Value);

impl Capabilities {
    fn get(&self, path: &str) -> &Value {
        self.0.pointer(path).unwrap_or(&Value::Null)
    }

    fn has(&self, path: &str) -> bool {
        *self.get(path) == true
    }

    fn lists(&self, path: &str, item: Value) -> bool {
        self.get(path)
            .as_array()
            .is_some_and(|all| all.contains(&item))
    }

    pub fn shows_documents(&self) -> bool {
        self.has("/window/showDocument/support")
    }

    pub fn shows_progress(&self) -> bool {
        self.has("/window/workDoneProgress")
    }

    /// `what` is `codeLens`, `semanticTokens` or `inlayHint`.
    pub fn refreshes(&self, what: &str) -> bool {
        self.has(&format!("/workspace/{what}/refreshSupport"))
    }

    pub fn takes_versions(&self) -> bool {
        self.has("/workspace/workspaceEdit/documentChanges")
    }

    pub fn prepares_renames(&self) -> bool {
        self.has("/textDocument/rename/prepareSupport")
    }

    pub fn nests_symbols(&self) -> bool {
        self.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
    }

    pub fn knows_token_type(&self, name: &str) -> bool {
        self.lists("/textDocument/semanticTokens/tokenTypes", name.into())
    }

    pub fn knows_token_modifier(&self, name: &str) -> bool {
        self.lists("/textDocument/semanticTokens/tokenModifiers", name.into())
    }

    /// Whether it colours keywords, literals and comments by itself.
    pub fn has_grammar(&self) -> bool {
        self.has("/textDocument/semanticTokens/augmentsSyntaxTokens")
    }

    pub fn most_folds(&self) -> usize {
        let limit = self.get("/textDocument/foldingRange/rangeLimit").as_u64();
        limit.map_or(usize::MAX, |it| it as usize)
    }

    pub fn hover_format(&self) -> MarkupKind {
        let formats = self.get("/textDocument/hover/contentFormat").as_array();
        let known = |it: &Value| serde_json::from_value(it.clone()).ok();
        formats
            .into_iter()
            .flatten()
            .find_map(known)
            .unwrap_or(MarkupKind::PlainText)
    }

    pub fn outline_kind(&self, kind: SymbolKind) -> SymbolKind {
        self.symbol_kind("/textDocument/documentSymbol/symbolKind/valueSet", kind)
    }

    pub fn search_kind(&self, kind: SymbolKind) -> SymbolKind {
        self.symbol_kind("/workspace/symbol/symbolKind/valueSet", kind)
    }

    /// Every client knows the kinds of the protocol's first version.
    fn symbol_kind(&self, known: &str, kind: SymbolKind) -> SymbolKind {
        match kind {
            _ if self.lists(known, json!(kind)) => kind,
            SymbolKind::STRUCT | SymbolKind::TYPE_PARAMETER => SymbolKind::CLASS,
            SymbolKind::ENUM_MEMBER => SymbolKind::CONSTANT,
            SymbolKind::OPERATOR => SymbolKind::FUNCTION,
            _ => kind,
        }
    }

    pub fn fit_completions(&self, mut list: lsp::CompletionList) -> lsp::CompletionList {
        use CompletionItemKind as Kind;
        for kind in list.items.iter_mut().filter_map(|it| it.kind.as_mut()) {
            *kind = match *kind {
                it if self.lists(
                    "/textDocument/completion/completionItemKind/valueSet",
                    json!(it),
                ) =>
                {
                    it
                }
                Kind::STRUCT | Kind::TYPE_PARAMETER => Kind::CLASS,
                Kind::ENUM_MEMBER | Kind::CONSTANT => Kind::VALUE,
                Kind::OPERATOR => Kind::FUNCTION,
                it => it,
            };
        }
        list
    }

    pub fn fit_signatures(&self, mut help: lsp::SignatureHelp) -> lsp::SignatureHelp {
        let has = |what| {
            self.has(&format!(
                "/textDocument/signatureHelp/signatureInformation/{what}"
            ))
        };
        for signature in &mut help.signatures {
            signature
                .active_parameter
                .take_if(|_| !has("activeParameterSupport"));
            let label: Vec<u16> = signature.label.encode_utf16().collect();
            for parameter in signature.parameters.iter_mut().flatten() {
                if let ParameterLabel::LabelOffsets([start, end]) = parameter.label
                    && !has("parameterInformation/labelOffsetSupport")
                {
                    let text = String::from_utf16_lossy(&label[start as usize..end as usize]);
                    parameter.label = ParameterLabel::Simple(text);
                }
            }
        }
        help
    }

    /// A version harms no client that ignores it, so it is left out only for one that declines it.
    pub fn fit_news(
        &self,
        mut news: lsp::PublishDiagnosticsParams,
    ) -> lsp::PublishDiagnosticsParams {
        news.version
            .take_if(|_| *self.get("/textDocument/publishDiagnostics/versionSupport") == false);
        news.diagnostics
            .iter_mut()
            .for_each(|it| self.fit_diagnostic(it));
        news
    }

    /// Related places become lines of the message.
    fn fit_diagnostic(&self, diagnostic: &mut lsp::Diagnostic) {
        let is_known = |tag: &lsp::DiagnosticTag| {
            self.lists(
                "/textDocument/publishDiagnostics/tagSupport/valueSet",
                json!(tag),
            )
        };
        diagnostic.tags.take_if(|all| !all.iter().all(is_known));
        let relates = self.has("/textDocument/publishDiagnostics/relatedInformation");
        let related = diagnostic.related_information.take_if(|_| !relates);
        for it in related
            .into_iter()
            .flatten()
            .filter(|it| !it.message.is_empty())
        {
            let path = uri::to_path(it.location.uri.as_str()).unwrap_or_default();
            let file = path.file_name().unwrap_or_default().display();
            let line = it.location.range.start.line + 1;
            diagnostic.message += &format!("\n{file}:{line}: {}", it.message);
        }
    }

    /// A client that takes only commands gets `apply`, with the edit as its argument.
    pub fn fit_action(
        &self,
        mut action: lsp::CodeAction,
        apply: &str,
    ) -> Option<lsp::CodeActionOrCommand> {
        if self
            .get("/textDocument/codeAction/codeActionLiteralSupport")
            .is_null()
        {
            let edit = action.edit.filter(|_| self.has("/workspace/applyEdit"));
            let applying = edit
                .map(|it| lsp::Command::new(action.title, apply.to_owned(), Some(vec![json!(it)])));
            return action.command.or(applying).map(Into::into);
        }
        action
            .is_preferred
            .take_if(|_| !self.has("/textDocument/codeAction/isPreferredSupport"));
        action
            .diagnostics
            .iter_mut()
            .flatten()
            .for_each(|it| self.fit_diagnostic(it));
        Some(action.into())
    }
}
