//! The client's progress bars, for work that goes on in the background.

use super::client::Client;
use lsp_server::{RequestId, Response};
use lsp_types::notification::Progress;
use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::{self as lsp, ProgressParamsValue, ProgressToken, WorkDoneProgress};

#[derive(Default)]
pub struct Bars(Vec<Bar>);

struct Bar {
    token: ProgressToken,
    /// The request that creates it, until that is answered. Nothing may be sent before.
    request: Option<RequestId>,
    unsent: Vec<WorkDoneProgress>,
}

impl Bars {
    /// It has a button to cancel the work.
    pub fn begin(&mut self, token: ProgressToken, title: String, client: &Client) {
        if client.capabilities.shows_progress() {
            let create = lsp::WorkDoneProgressCreateParams {
                token: token.clone(),
            };
            let begin = lsp::WorkDoneProgressBegin {
                title,
                cancellable: Some(true),
                ..Default::default()
            };
            self.0.push(Bar {
                token,
                request: Some(client.ask::<WorkDoneProgressCreate>(create)),
                unsent: vec![WorkDoneProgress::Begin(begin)],
            });
        }
    }

    pub fn report(&mut self, token: &ProgressToken, message: String, client: &Client) {
        let report = lsp::WorkDoneProgressReport {
            message: Some(message),
            ..Default::default()
        };
        self.send(token, WorkDoneProgress::Report(report), client);
    }

    pub fn end(&mut self, token: &ProgressToken, message: String, client: &Client) {
        let end = lsp::WorkDoneProgressEnd {
            message: Some(message),
        };
        self.send(token, WorkDoneProgress::End(end), client);
    }

    pub fn heed(&mut self, response: &Response, client: &Client) {
        let is_answered = |it: &Bar| it.request.as_ref() == Some(&response.id);
        self.0
            .retain(|it| !is_answered(it) || response.response_result.is_ok());
        self.0
            .iter_mut()
            .filter(|it| is_answered(it))
            .for_each(|it| it.request = None);
        self.flush(client);
    }

    fn send(&mut self, token: &ProgressToken, news: WorkDoneProgress, client: &Client) {
        if let Some(bar) = self.0.iter_mut().find(|it| it.token == *token) {
            bar.unsent.push(news);
            self.flush(client);
        }
    }

    fn flush(&mut self, client: &Client) {
        self.0.retain_mut(|bar| {
            if bar.request.is_some() {
                return true;
            }
            let has_ended = matches!(bar.unsent.last(), Some(WorkDoneProgress::End(_)));
            for news in bar.unsent.drain(..) {
                let (token, value) = (bar.token.clone(), ProgressParamsValue::WorkDone(news));
                client.notify::<Progress>(lsp::ProgressParams { token, value });
            }
            !has_ended
        });
    }
}
