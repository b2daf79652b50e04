//! Each top-level module imports only from the layers below it.
//!
//! Every path that reaches the crate's root counts, in a `use` or inline, and a name that the root re-exports counts
//! as the module that it comes from. Code that is compiled only for tests, fuzzers or documentation may reach upward.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// From the bottom up. Modules that share a layer do not know each other.
const LAYERS: &[&[&str]] = &[
    &["base"],
    &["present"],
    &["source"],
    &["volume"],
    &["dat"],
    &["findings"],
    &["optical", "floppy"],
    &["ssx"],
    &["image"],
    &["gui"],
    &["cli"],
    &["dev"],
];

/// ECM leaves out the codes of CD sectors, so unpacking it takes the code that computes them.
const EXCEPTION: &str = "source::ecm imports optical";

/// The attributes of code that is not in the program, without their blanks.
const NOT_IN_THE_PROGRAM: [&str; 4] = ["[cfg(test)]", "[cfg(any(test,fuzzing))]", "[cfg(fuzzing)]", "[cfg(doc)]"];
const ITEM_KEYWORDS: [&str; 7] = ["fn", "impl", "struct", "enum", "trait", "type", "const"];

/// Gives the text of a module's file, by the module's path. The root's path is empty.
type ReadModule<'a> = &'a dyn Fn(&[String]) -> String;

/// A name at the crate's root, and a module that uses it.
struct Import {
    module: Vec<String>,
    name: String,
}

/// The imports that go against the layers, in words.
fn breaches(read: ReadModule) -> Vec<String> {
    let root = tokens_of(read(&[]).parse().unwrap());
    let origins = re_exports(&root);
    let mut imports = Vec::new();
    collect_imports(&root, &[], read, &mut imports);
    let mut found = Vec::new();
    for Import { module, name } in &imports {
        let Some(importer) = module.first() else { continue };
        let imported = origins.get(name).unwrap_or(name);
        let goes_down = layer_of(imported).is_some_and(|layer| Some(layer) < layer_of(importer));
        if imported != importer && !goes_down {
            found.push(format!("{} imports {imported}", module.join("::")));
        }
    }
    found.sort();
    found.dedup();
    found
}

fn layer_of(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

/// The module that each name in the root's `use` lines comes from.
fn re_exports(root: &[TokenTree]) -> BTreeMap<String, String> {
    let mut origins = BTreeMap::new();
    for item in root.split(|token| is(token, ";")) {
        let Some(start) = item.iter().position(|token| is(token, "use")) else { continue };
        let path = &item[start + 1..];
        let origin = path.iter().find(|token| layer_of(&token.to_string()).is_some());
        for name in last_names(path) {
            origins.insert(name, origin.expect("the root re-exports only from layers").to_string());
        }
    }
    origins
}

/// The names that a `use` of this path brings in.
fn last_names(path: &[TokenTree]) -> Vec<String> {
    match path.last() {
        Some(TokenTree::Group(list)) => {
            tokens_of(list.stream()).split(|token| is(token, ",")).flat_map(last_names).collect()
        }
        Some(name) => vec![name.to_string()],
        None => Vec::new(),
    }
}

fn collect_imports(mut tokens: &[TokenTree], module: &[String], read: ReadModule, imports: &mut Vec<Import>) {
    while let Some((first, rest)) = tokens.split_first() {
        tokens = match (first, rest) {
            (_, [attribute, item @ ..]) if is(first, "#") && is_not_in_the_program(attribute) => after_item(item),
            (_, [TokenTree::Ident(name), body, rest @ ..]) if is(first, "mod") => {
                let inner = [module, &[name.to_string()]].concat();
                let stream = match body {
                    TokenTree::Group(inline) => inline.stream(),
                    _ => read(&inner).parse().unwrap(),
                };
                collect_imports(&tokens_of(stream), &inner, read, imports);
                rest
            }
            (TokenTree::Group(group), _) => {
                collect_imports(&tokens_of(group.stream()), module, read, imports);
                rest
            }
            _ => {
                for name in names_at_root(tokens, module.len()) {
                    imports.push(Import { module: module.to_vec(), name });
                }
                rest
            }
        };
    }
}

/// The names at the root that a path goes through, when it is read in a module `depth` below the root.
fn names_at_root(path: &[TokenTree], depth: usize) -> Vec<String> {
    match path {
        [first, colon, second_colon, rest @ ..] if is(colon, ":") && is(second_colon, ":") && depth > 0 => {
            match first.to_string().as_str() {
                "crate" => names_after_separator(rest, 0),
                "super" => names_after_separator(rest, depth - 1),
                _ => Vec::new(),
            }
        }
        [first, ..] if depth == 0 => vec![first.to_string()],
        _ => Vec::new(),
    }
}

fn names_after_separator(rest: &[TokenTree], depth: usize) -> Vec<String> {
    let Some(TokenTree::Group(list)) = rest.first() else { return names_at_root(rest, depth) };
    tokens_of(list.stream()).split(|token| is(token, ",")).flat_map(|path| names_at_root(path, depth)).collect()
}

fn is_not_in_the_program(attribute: &TokenTree) -> bool {
    NOT_IN_THE_PROGRAM.contains(&attribute.to_string().replace(' ', "").as_str())
}

/// What follows the item, field or element that `tokens` start with.
fn after_item(tokens: &[TokenTree]) -> &[TokenTree] {
    // In an item, a comma can part generic arguments.
    let mut ends_at_comma = true;
    for (at, token) in tokens.iter().enumerate() {
        let is_body = matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        if is_body || is(token, ";") || (ends_at_comma && is(token, ",")) {
            return &tokens[at + 1..];
        }
        if ITEM_KEYWORDS.iter().any(|keyword| is(token, keyword)) {
            ends_at_comma = false;
        }
    }
    &[]
}

fn is(token: &TokenTree, text: &str) -> bool {
    match token {
        TokenTree::Ident(name) => name == text,
        TokenTree::Punct(mark) => text.chars().eq([mark.as_char()]),
        TokenTree::Group(_) | TokenTree::Literal(_) => false,
    }
}

fn tokens_of(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

fn read_source(module: &[String]) -> String {
    let name = if module.is_empty() { "lib".to_owned() } else { module.join("/") };
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name);
    let text = fs::read_to_string(path.with_extension("rs")).or_else(|_| fs::read_to_string(path.join("mod.rs")));
    text.unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The breaches that `code` would add to the source, at the end of the file of `module`.
fn breaches_added_by(module: &str, code: &str) -> Vec<String> {
    let read = |path: &[String]| read_source(path) + if path.join("::") == module { code } else { "" };
    let mut found = breaches(&read);
    found.retain(|breach| breach.starts_with(&format!("{module} ")) || breach.starts_with(&format!("{module}::added")));
    found
}

#[test]
fn each_module_imports_only_from_the_layers_below_it() {
    assert_eq!(breaches(&read_source), [EXCEPTION]);
}

#[test]
fn an_upward_import_is_found_however_it_is_written() {
    let spellings = [
        "use crate::image::Image;",
        "use crate::Image;",
        "use crate::{Error, image::{Image, open}};",
        "use super::super::Report as Outcome;",
        "use super::{super::Image};",
        "fn added() { println!(\"{:?}\", crate::open(path)); }",
        "struct Added { #[cfg(test)] first: u8, second: Vec<crate::Image> }",
        "#[cfg(test)] use crate::gui; #[cfg(not(test))] use crate::Image;",
    ];
    for code in spellings {
        assert_eq!(breaches_added_by("base::error", code), ["base::error imports image"], "{code}");
    }
    assert_eq!(breaches_added_by("base", "mod added { use super::super::Dat; }"), ["base::added imports dat"]);
    assert_eq!(breaches_added_by("base", "use crate::*;"), ["base imports *"]);
}

#[test]
fn the_two_media_do_not_know_each_other() {
    assert_eq!(breaches_added_by("optical", "use crate::floppy::Disk;"), ["optical imports floppy"]);
    assert_eq!(breaches_added_by("floppy", "use super::optical::Disc;"), ["floppy imports optical"]);
}

#[test]
fn tests_comments_and_text_may_name_any_layer() {
    let code = "
        /// See [`crate::Image`].
        pub(crate) const TEXT: &str = \"crate::Image\";
        #[cfg(test)]
        mod added { use crate::Image; }
        #[cfg(any(test, fuzzing))]
        fn added() -> Result<u8, crate::Image> { crate::open() }
    ";
    assert_eq!(breaches_added_by("base", code), [""; 0]);
}
