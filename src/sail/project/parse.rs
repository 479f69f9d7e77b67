//! The syntax of project files.

use super::Parsed;
use crate::sail::limits::MAX_PROJECT_DEPTH;
use crate::sail::token::{LexFault, comment_length, string_length};
use crate::sail::{Version, lexer, literal};
use crate::source::{Code, Diagnostic, Name, Span, Symbol, spelling};
use logos::Logos;

pub enum Item {
    Variable(Name, Exp),
    Module(Module),
    /// `implicit base`: every later module requires these.
    Implicit(Vec<Exp>),
}

pub struct Module {
    pub name: Name,
    pub lists: Vec<(List, Vec<Exp>)>,
    pub children: Vec<Module>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum List {
    Requires,
    /// What a module requires without saying so.
    Implicit,
    After,
    Before,
    Files,
    Directory,
}

pub struct Exp {
    pub kind: ExpKind,
    pub span: Span,
}

pub enum ExpKind {
    Text(String),
    Bool(bool),
    Variable(Name),
    List(Vec<Exp>),
    Call(Name, Vec<Exp>),
    /// Parts joined by `/`.
    Path(Vec<Exp>),
    /// `==` if `true`, and otherwise `!=`.
    Compare(bool, Box<[Exp; 2]>),
    If(Box<[Exp; 3]>),
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(error = LexFault, skip r"[ \t\n]+")]
enum Tok {
    #[regex(r"[a-zA-Z_][a-zA-Z0-9_]*")] Word,
    #[regex(r"[a-zA-Z0-9_]*\.[a-zA-Z0-9_]+|\.\.")] File,
    #[regex(r"\$[a-zA-Z0-9_]+")] Variable,
    #[token("\"", |it| skip(it, string_length, LexFault::OpenString))] String,
    #[token("//", |it| skip(it, |rest| rest.find('\n').or(Some(rest.len())), LexFault::OpenComment))]
    #[token("/*", |it| skip(it, comment_length, LexFault::OpenComment))] Comment,
    #[regex(r"[,;()\[\]{}=/]|==|!=")] Sign,
    End,
}

fn skip(
    scanner: &mut logos::Lexer<Tok>,
    length: fn(&str) -> Option<usize>,
    fault: LexFault,
) -> Result<(), LexFault> {
    length(scanner.remainder())
        .map(|length| scanner.bump(length))
        .ok_or(fault)
}

const KEYWORDS: &[&str] = &[
    "after",
    "before",
    "directory",
    "else",
    "files",
    "if",
    "requires",
    "then",
    "variable",
    "__test",
];
const RESERVED: &[&str] = &[
    "default",
    "extension",
    "import",
    "namespace",
    "open",
    "optional",
    "use",
    "version",
    "versions",
];

struct Parser<'a> {
    /// The last is [`Tok::End`].
    tokens: Vec<(Tok, &'a str, Span)>,
    next: usize,
    depth: u32,
    version: Version,
    text: &'a str,
    /// Where `text` starts in its file.
    base: usize,
}

/// Parses `text`, which stands at `within`. Also gives the variables that it reads.
pub fn parse(text: &str, within: Span, version: Version) -> Parsed<(Vec<Item>, Vec<Symbol>)> {
    let (mut tokens, base) = (Vec::new(), within.start as usize);
    for (found, range) in Tok::lexer(text).spanned() {
        let span = Span::new(within.file, base + range.start, base + range.end);
        match found.map_err(|fault| lexer::describe(fault, span, &text[range.start..]))? {
            Tok::Comment => {}
            kind => tokens.push((kind, &text[range], span)),
        }
    }
    tokens.push((Tok::End, "", tokens.last().map_or(within, |last| last.2)));
    let mut parser = Parser {
        tokens,
        next: 0,
        depth: 0,
        version,
        text,
        base,
    };
    let mut items = Vec::new();
    while parser.peek().0 != Tok::End {
        if parser.at_module() {
            items.push(Item::Module(parser.module()?));
        } else if parser.eat("variable") {
            let name = parser.name("the name of a variable")?;
            parser.expect("=")?;
            items.push(Item::Variable(name, parser.exp()?));
        } else if version >= Version::V0_20 && parser.eat("implicit") {
            items.push(Item::Implicit(parser.items()?));
        } else if parser.eat("__test") {
            while !parser.at_module() && parser.peek().1 != "implicit" && parser.name("").is_ok() {}
        } else {
            return parser.expected("a module or `variable`");
        }
    }
    let variables = parser.tokens.iter().filter(|it| it.0 == Tok::Variable);
    Ok((items, variables.map(|it| Symbol::new(&it.1[1..])).collect()))
}

impl<'a> Parser<'a> {
    fn peek(&self) -> (Tok, &'a str, Span) {
        self.tokens[self.next]
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().1 == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            Ok(())
        } else {
            self.expected(&format!("`{text}`"))
        }
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let (kind, text, span) = self.peek();
        let message = match kind {
            Tok::End => format!("expected {what}, found the end of the file"),
            _ if RESERVED.contains(&text) => {
                format!("expected {what}, found the reserved word `{text}`")
            }
            _ => format!("expected {what}, found `{text}`"),
        };
        Err(Box::new(Diagnostic::error(Code::Syntax, span, message)))
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_PROJECT_DEPTH {
            let message = format!("this is nested more than {MAX_PROJECT_DEPTH} levels deep");
            return Err(Box::new(Diagnostic::error(
                Code::LimitExceeded,
                self.peek().2,
                message,
            )));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        match self.peek() {
            (Tok::Word, text, span) if !KEYWORDS.contains(&text) && !RESERVED.contains(&text) => {
                self.next += 1;
                Ok(Name::new(text, span))
            }
            _ => self.expected(what),
        }
    }

    fn at_module(&self) -> bool {
        let (kind, text, _) = self.peek();
        kind == Tok::Word && !KEYWORDS.contains(&text) && self.tokens[self.next + 1].1 == "{"
    }

    fn module(&mut self) -> Parsed<Module> {
        let (_, text, span) = self.peek();
        let mut module = Module {
            name: Name::new(text, span),
            lists: Vec::new(),
            children: Vec::new(),
        };
        self.next += 2;
        while !self.eat("}") {
            let list = match self.peek().1 {
                _ if self.at_module() => {
                    module.children.push(self.nested(Self::module)?);
                    None
                }
                "requires" => Some(List::Requires),
                "after" => Some(List::After),
                "before" => Some(List::Before),
                "files" => Some(List::Files),
                "directory" => Some(List::Directory),
                // These only choose what a back end is given when no module is named.
                "default" | "optional" if self.version >= Version::V0_20 => {
                    self.next += 1;
                    None
                }
                _ => return self.stray_in_module(&module),
            };
            if let Some(list) = list {
                self.next += 1;
                let items = if self.eat("{") {
                    self.items_until("}")?
                } else {
                    self.items()?
                };
                module.lists.push((list, items));
            }
            self.eat(";");
        }
        Ok(module)
    }

    fn stray_in_module<T>(&self, module: &Module) -> Parsed<T> {
        let ((kind, text, _), (_, before, previous)) = (self.peek(), self.tokens[self.next - 1]);
        let advised = |what, advise: &dyn Fn(Diagnostic) -> Diagnostic| {
            self.expected(what)
                .map_err(|error| Box::new(advise(*error)))
        };
        let wanted = "`files`, `requires`, `before`, `after`, a module or `}`";
        let keywords = ["files", "requires", "before", "after"];
        let slip = [text, before].map(|it| spelling::nearest(it, keywords));
        match (
            kind,
            slip[0].or(slip[1].filter(|_| !keywords.contains(&before))),
        ) {
            (Tok::End, _) => {
                let is_at_margin = |it: &&Module| {
                    self.text[..it.name.span.start as usize - self.base].ends_with('\n')
                };
                let outside = module.children.iter().find(is_at_margin);
                advised("`}`", &|at_end| {
                    let early = outside.map(|it| {
                        Diagnostic::error(
                            Code::Syntax,
                            it.name.span,
                            "a `}` is missing before this module",
                        )
                    });
                    early
                        .unwrap_or(at_end)
                        .also(module.name.span, "this module is still open")
                })
            }
            (_, Some(keyword)) => {
                advised(wanted, &|it| it.help(format!("did you mean `{keyword}`?")))
            }
            (Tok::Word | Tok::File | Tok::String, _)
                if !module.lists.is_empty() && before != ";" =>
            {
                advised("`,`", &|it| it.also(previous, "add `,` after this"))
            }
            _ => self.expected(wanted),
        }
    }

    /// One or more expressions with commas between them, and perhaps one after.
    fn items(&mut self) -> Parsed<Vec<Exp>> {
        let mut items = vec![self.exp()?];
        while self.eat(",") {
            let (kind, text, _) = self.peek();
            let ends_list = match kind {
                Tok::Word => {
                    self.at_module()
                        || (text != "if" && KEYWORDS.contains(&text))
                        || RESERVED.contains(&text)
                }
                Tok::Sign => !matches!(text, "(" | "["),
                _ => kind == Tok::End,
            };
            if ends_list {
                break;
            }
            items.push(self.exp()?);
        }
        Ok(items)
    }

    fn items_until(&mut self, close: &str) -> Parsed<Vec<Exp>> {
        let items = if self.peek().1 == close {
            Vec::new()
        } else {
            self.items()?
        };
        if self.eat(close) {
            Ok(items)
        } else {
            self.expected(&format!("`,` or `{close}`"))
        }
    }

    /// Reads one expression's kind, and gives it the span of all that was read.
    fn spanned(&mut self, read: impl FnOnce(&mut Self) -> Parsed<ExpKind>) -> Parsed<Exp> {
        let first = self.peek().2;
        let kind = read(self)?;
        Ok(Exp {
            kind,
            span: first.to(self.tokens[self.next - 1].2),
        })
    }

    fn exp(&mut self) -> Parsed<Exp> {
        self.nested(|this| this.spanned(Self::choice))
    }

    fn choice(&mut self) -> Parsed<ExpKind> {
        if !self.eat("if") {
            return self.comparison();
        }
        let test = self.exp()?;
        self.expect("then")?;
        let yes = self.spanned(Self::comparison)?;
        self.expect("else")?;
        Ok(ExpKind::If(Box::new([test, yes, self.exp()?])))
    }

    fn comparison(&mut self) -> Parsed<ExpKind> {
        let left = self.spanned(Self::path)?;
        let is_equality = self.eat("==");
        if !is_equality && !self.eat("!=") {
            return Ok(left.kind);
        }
        Ok(ExpKind::Compare(
            is_equality,
            Box::new([left, self.spanned(Self::path)?]),
        ))
    }

    fn path(&mut self) -> Parsed<ExpKind> {
        let mut parts = vec![self.spanned(Self::atom)?];
        while self.eat("/") {
            parts.push(self.spanned(Self::atom)?);
        }
        Ok(if parts.len() == 1 {
            parts.remove(0).kind
        } else {
            ExpKind::Path(parts)
        })
    }

    fn atom(&mut self) -> Parsed<ExpKind> {
        let (kind, text, span) = self.peek();
        let simple = match kind {
            Tok::File => ExpKind::Text(text.into()),
            Tok::String => ExpKind::Text(literal::string(text, span)?),
            Tok::Variable => ExpKind::Variable(Name::new(&text[1..], span)),
            Tok::Word if matches!(text, "true" | "false") => ExpKind::Bool(text == "true"),
            _ if self.eat("[") => return self.items_until("]").map(ExpKind::List),
            _ if self.eat("(") => {
                let inner = self.exp()?;
                return self.expect(")").map(|()| inner.kind);
            }
            _ => {
                let name = self.name("a name, a file or a list")?;
                return Ok(if self.eat("(") {
                    ExpKind::Call(name, self.items_until(")")?)
                } else {
                    ExpKind::Text(text.into())
                });
            }
        };
        self.next += 1;
        Ok(simple)
    }
}
