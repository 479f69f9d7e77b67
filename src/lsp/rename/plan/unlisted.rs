//! A file that nothing lists may still be given to Sail with others, as a splice or by a Makefile.

use super::{Planner, Reached, is_unowned};
use crate::lsp::rename::members::Member;
use crate::lsp::rename::survey::{self, Key, Survey};
use crate::lsp::rename::texts::Site;
use crate::lsp::resolve::Entity;
use crate::lsp::tokens;
use crate::source::Code;

fn is_top_level(key: &Key) -> bool {
    !matches!(
        key,
        Key::Local(_) | Key::Global(Entity::TypeVariable(Some(_), _))
    )
}

/// The first place in the user's files that may be one of `keys`.
fn first_use<'s>(survey: &'s Survey, keys: &[&Key]) -> Option<&'s Site> {
    let has_field = keys.iter().any(|it| it.is_field());
    let mut own = survey.mentions.iter().filter(|it| !it.is_library);
    let same = own.find(|it| keys.contains(&&it.key) || has_field && is_unowned(&it.key));
    let is_unread = |site: &&Site| survey.mentions.iter().all(|it| it.site != **site);
    let names = survey.words.iter().filter(|it| !it.1.is_type_variable);
    same.map(|it| &it.site)
        .or(names.map(|it| &it.0).find(is_unread))
}

impl Planner<'_> {
    /// Where such a file may need what is renamed.
    pub(super) fn in_unlisted_file(&self) -> Result<Option<Site>, String> {
        let keys: Vec<_> = self
            .reached
            .iter()
            .flat_map(|it| &it.keys)
            .filter(|it| is_top_level(it))
            .collect();
        let has_name = |member: &&Member| {
            let mut texts = member.files.iter().map(|it| self.snapshot.text(it));
            !keys.is_empty() && texts.any(|it| tokens::mentions(&it, self.names.old))
        };
        let others: Vec<_> = self.others.iter().copied().filter(has_name).collect();
        let mut far = None;
        for other in others.iter().filter(|it| !it.is_listed()) {
            let Some(site) = first_use(&self.survey(other)?, &keys).cloned() else {
                continue;
            };
            let is_around = |it: &&Reached<'_>| it.member.surrounds(&other.root);
            let mut around = self
                .reached
                .iter()
                .filter(is_around)
                .map(|it| it.member)
                .peekable();
            if around.peek().is_none() {
                far = far.or_else(|| self.is_fragment(other).then_some(site));
            } else if self.is_fragment(other) || around.any(|it| self.may_take_more(it)) {
                return Ok(Some(site));
            }
        }
        // One in another folder is taken to belong to something else, if anything else has the name.
        for other in others.iter().filter(|_| far.is_some()) {
            let mut mentions = self.survey(other)?.mentions.into_iter();
            if mentions.any(|it| it.declares && keys.contains(&&it.key)) {
                return Ok(None);
            }
        }
        Ok(far.filter(|_| self.reached.iter().any(|it| it.member.is_saved())))
    }

    fn may_take_more(&self, member: &Member) -> bool {
        member.is_open || !member.is_listed() && self.is_fragment(member)
    }

    /// Whether it fails for want of other files.
    fn is_fragment(&self, member: &Member) -> bool {
        use Code::*;
        let Ok(analysis) = survey::check(member.recipe.clone(), self.progress) else {
            return true;
        };
        let mut errors = analysis.diagnostics().iter().filter(|it| it.is_error());
        errors.any(|it| {
            matches!(
                it.code,
                UnknownName | BadScattered | BadDefinition | CannotInfer | Syntax
            )
        })
    }
}
