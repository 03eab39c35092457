//! Reads HLA 1.3 `.fed` files, and gives their roots the names of the later standards.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::Source;
use crate::limits::MAX_NESTING;
use crate::model::{INTERACTION_ROOT, OBJECT_ROOT, PRIVILEGE_NAME};
use crate::module::{ClassDef, DimensionDef, MemberDef, Module, OrderDef, Word, is_blank};
use crate::{Error, Location, Order};

/// `(keyword word… (list)…)`
struct List {
    keyword: Word,
    words: Vec<Word>,
    lists: Vec<List>,
}

impl List {
    /// The keyword as `known` spells it.
    fn kind(&self, known: &[&'static str]) -> Result<&'static str, Error> {
        let known: Vec<_> = known.iter().map(|&keyword| (keyword, keyword)).collect();
        self.keyword.keyword("keyword", &known)
    }

    fn name(&self) -> Result<Word, Error> {
        let missing = || self.keyword.at.error(format!("this `{}` has no name", self.keyword));
        self.words.first().ok_or_else(missing)?.clone().into_name()
    }

    /// Refuses what would otherwise be dropped in silence after a misplaced parenthesis.
    fn at_most(&self, words: usize, lists: usize) -> Result<(), Error> {
        let nested = self.lists.get(lists).map(|list| &list.keyword);
        match self.words.get(words).or(nested) {
            None => Ok(()),
            Some(extra) => Err(extra
                .at
                .error(format!("`{extra}` does not belong in this `{}`", self.keyword))
                .help("check the parentheses before it")),
        }
    }
}

pub(crate) fn parse(source: &Arc<Source>) -> Result<Module, Error> {
    let file = read_lists(source)?;
    file.kind(&["FED"])?;
    let mut sections = Vec::new();
    for list in &file.lists {
        let known = ["Federation", "FEDversion", "Federate", "spaces", "objects", "interactions"];
        sections.push((list.kind(&known)?, list));
    }
    let section = |wanted| {
        sections.iter().filter(move |(kind, _)| *kind == wanted).flat_map(|(_, list)| &list.lists)
    };

    let mut reader = Reader::default();
    reader.spaces(&section("spaces").collect::<Vec<_>>())?;
    for list in section("objects") {
        let class = renamed_root(reader.class(list, "attribute")?, OBJECT_ROOT);
        reader.module.object_classes.push(class);
    }
    for list in section("interactions") {
        let class = renamed_root(reader.class(list, "parameter")?, INTERACTION_ROOT);
        reader.module.interaction_classes.push(class);
    }
    Ok(reader.module)
}

fn renamed_root(mut class: ClassDef, root: &str) -> ClassDef {
    if class.name.text.eq_ignore_ascii_case(root.trim_start_matches("HLA")) {
        class.name.text = root.to_owned();
        for member in &mut class.members {
            let name = member.name.text.to_ascii_lowercase();
            if matches!(name.as_str(), "privilegetodelete" | "privilegetodeleteobject") {
                member.name.text = PRIVILEGE_NAME.to_owned();
            }
        }
    }
    class
}

#[derive(Default)]
struct Reader {
    module: Module,
    /// Each routing space's dimensions.
    spaces: Vec<(Word, Vec<Word>)>,
    space_by_name: HashMap<String, usize>,
}

impl Reader {
    fn spaces(&mut self, lists: &[&List]) -> Result<(), Error> {
        for space in lists {
            space.kind(&["space"])?;
            let dimensions = space.lists.iter().map(|dimension| {
                dimension.kind(&["dimension"])?;
                dimension.at_most(1, 0)?;
                dimension.name()
            });
            self.space_by_name.insert(space.name()?.text, self.spaces.len());
            self.spaces.push((space.name()?, dimensions.collect::<Result<_, _>>()?));
        }
        self.module.dimensions = dimensions_of_spaces(&mut self.spaces);
        Ok(())
    }

    fn class(&mut self, list: &List, member: &'static str) -> Result<ClassDef, Error> {
        list.kind(&["class"])?;
        let mut class = ClassDef::named(list.name()?);
        list.at_most(if member == "parameter" { 4 } else { 1 }, usize::MAX)?;
        (class.order, class.dimensions) = self.delivery(list)?;
        for inner in &list.lists {
            match inner.kind(&["class", member, "sec_level"])? {
                "class" => class.subclasses.push(self.class(inner, member)?),
                "sec_level" => {}
                _ => {
                    inner.at_most(if member == "attribute" { 4 } else { 1 }, 0)?;
                    let (order, dimensions) = self.delivery(inner)?;
                    let named = MemberDef::named(inner.name()?);
                    class.members.push(MemberDef { order, dimensions, ..named });
                }
            }
        }
        Ok(class)
    }

    /// What may follow a name: a transportation, an order and a routing space.
    fn delivery(&mut self, list: &List) -> Result<(Option<OrderDef>, Vec<Word>), Error> {
        // Files from before version 1.3 write `FED_RELIABLE`.
        let keyword = |index: usize| {
            list.words.get(index).map(|word| word.with_text(word.text.trim_start_matches("FED_")))
        };
        if let Some(word) = keyword(1) {
            word.keyword("transportation", &[("reliable", ()), ("best_effort", ())])?;
        }
        let orders = [("timestamp", Order::Timestamp), ("receive", Order::Receive)];
        let order = keyword(2).map(|word| Ok((word.keyword("order", &orders)?, word.at)));
        let order = order.transpose()?;
        let Some(space) = list.words.get(3) else { return Ok((order, Vec::new())) };
        let Some(&index) = self.space_by_name.get(&space.text) else {
            let known = self.spaces.iter().map(|(name, _)| name.text.as_str());
            return Err(space.undefined("routing space", known));
        };
        let dimensions = self.spaces[index].1.iter().map(|name| self.module.repeat(name));
        Ok((order, dimensions.collect::<Result<_, _>>()?))
    }
}

/// A routing space has its own names, so a dimension whose name recurs becomes `Space.Name`.
pub(crate) fn dimensions_of_spaces(spaces: &mut [(Word, Vec<Word>)]) -> Vec<DimensionDef> {
    let mut uses = HashMap::<String, usize>::new();
    for name in spaces.iter().flat_map(|(_, dimensions)| dimensions) {
        *uses.entry(name.text.clone()).or_default() += 1;
    }
    let mut definitions = Vec::new();
    for (space, dimensions) in spaces {
        for name in dimensions {
            if uses[&name.text] > 1 {
                name.text = format!("{space}.{name}");
            }
            definitions.push(DimensionDef { name: name.clone(), upper_bound: None });
        }
    }
    definitions
}

/// The one list that a file consists of.
fn read_lists(source: &Arc<Source>) -> Result<List, Error> {
    let mut open: Vec<List> = Vec::new();
    let mut file = None;
    let mut tokens = Tokens { source, position: 0 };
    while let Some((token, at)) = tokens.next()? {
        let unbalanced = |problem| {
            at.error(format!("unbalanced parentheses: {problem}"))
                .help("look for a `)` too many, or a `(` missing, before this")
        };
        match token {
            Token::Open | Token::Word(_) if file.is_some() => {
                return Err(unbalanced("this follows the end of the `(FED`"));
            }
            Token::Open if open.len() == MAX_NESTING => {
                return Err(at.error(format!("lists nest deeper than the limit of {MAX_NESTING}")));
            }
            Token::Open => {
                let Some((Token::Word(text), at)) = tokens.next()? else {
                    let stray = at.error("unbalanced parentheses: no keyword follows this `(`");
                    return Err(stray.help("remove it, or add its keyword"));
                };
                open.push(List { keyword: Word { text, at }, words: vec![], lists: vec![] });
            }
            Token::Close => {
                let list = open.pop().ok_or_else(|| unbalanced("this `)` closes nothing"))?;
                match open.last_mut() {
                    Some(outer) => outer.lists.push(list),
                    None => file = Some(list),
                }
            }
            Token::Word(text) => match open.last_mut() {
                Some(list) => list.words.push(Word { text, at }),
                None => return Err(at.error(format!("expected `(FED`, but found `{text}`"))),
            },
        }
    }
    if let Some(List { keyword, .. }) = open.pop() {
        let message = format!("unbalanced parentheses: this `({keyword}` is never closed");
        return Err(keyword.at.error(message).help("add the `)` that is missing within it"));
    }
    file.ok_or_else(|| Location::new(source, 0..0).error("the file holds nothing but comments"))
}

enum Token {
    Open,
    Close,
    Word(String),
}

struct Tokens<'a> {
    source: &'a Arc<Source>,
    position: usize,
}

impl Tokens<'_> {
    fn next(&mut self) -> Result<Option<(Token, Location)>, Error> {
        let mut rest = self.source.text[self.position..].trim_start_matches(is_blank);
        while rest.starts_with(';') {
            rest = rest.split_once('\n').map_or("", |(_, next)| next.trim_start_matches(is_blank));
        }
        let start = self.source.text.len() - rest.len();
        let at = |length| Location::new(self.source, start..start + length);
        let (token, length) = match rest.chars().next() {
            None => return Ok(None),
            Some('(') => (Token::Open, 1),
            Some(')') => (Token::Close, 1),
            Some('"') => match rest[1..].split_once('"').filter(|(text, _)| !text.contains('\n')) {
                Some((text, _)) => {
                    (Token::Word(text.trim_matches(is_blank).into()), text.len() + 2)
                }
                None => return Err(at(1).error("this `\"` is not closed on its line")),
            },
            Some(_) => {
                let ends_word = |next| is_blank(next) || matches!(next, '(' | ')' | '"' | ';');
                let length = rest.find(ends_word).unwrap_or(rest.len());
                (Token::Word(rest[..length].to_owned()), length)
            }
        };
        self.position = start + length;
        Ok(Some((token, at(length))))
    }
}
