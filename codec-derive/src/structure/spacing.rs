//! Prints tokens as people write them. The compiler's own spacing changes between versions, and snapshots must not.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

pub fn type_name(tokens: TokenStream) -> String {
    print(tokens, true)
}

pub fn expression(tokens: TokenStream) -> String {
    print(tokens, false)
}

fn print(tokens: TokenStream, is_type: bool) -> String {
    let mut text = String::new();
    // An operator that follows an operand has two sides, and a blank on each.
    let mut follows_operand = false;
    let mut is_in_parameters = false;
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let TokenTree::Punct(mut last) = token else {
            let operand = operand(token, is_type);
            let is_call = operand.starts_with(['(', '[']);
            text += if follows_operand && !is_call { " " } else { "" };
            text += &operand;
            follows_operand = true;
            continue;
        };
        let mut operator = last.to_string();
        while last.spacing() == Spacing::Joint
            && let Some(TokenTree::Punct(next)) = tokens.next_if(|next| continues(&operator, next))
        {
            operator.push(next.as_char());
            last = next;
        }
        match operator.as_str() {
            "," | ";" | ":" => text += &format!("{operator} "),
            "|" if is_in_parameters => text += "| ",
            "." | "::" | ".." | "..=" | "!" | "?" => text += &operator,
            _ if follows_operand && !is_type => text += &format!(" {operator} "),
            _ => text += &operator,
        }
        if operator == "|" {
            is_in_parameters = !is_in_parameters && !follows_operand;
        }
        follows_operand = operator == "?";
    }
    text.trim_end_matches([',', ' ']).to_owned()
}

fn continues(operator: &str, next: &TokenTree) -> bool {
    const LONG: [&str; 12] = ["::", "..", "..=", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "=>"];
    matches!(next, TokenTree::Punct(next) if LONG.contains(&format!("{operator}{next}").as_str()))
}

fn operand(token: TokenTree, is_type: bool) -> String {
    let TokenTree::Group(group) = token else { return token.to_string() };
    let inner = print(group.stream(), is_type);
    match group.delimiter() {
        Delimiter::Parenthesis => format!("({inner})"),
        Delimiter::Bracket => format!("[{inner}]"),
        Delimiter::Brace => format!("{{ {inner} }}"),
        Delimiter::None => inner,
    }
}
