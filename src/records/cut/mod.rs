//! Free: cuts text into records. Any cut restores the text, so a poor one only costs size.
//!
//! Each [`Syntax`] in turn is asked for the next record. What is left around the fields is interned, and only a new
//! template is looked at again, to give each of its fields a [column](columns). At the end, fields that never changed
//! are folded into their [`templates`], and neighbours that change together are [glued](gluing).

mod columns;
mod cutter;
mod gluing;
mod json;
mod log;
mod scan;
mod sql;
mod table;
mod templates;

use super::model::Records;
use crate::machine::cpu::{Cpu, dispatch};
use cutter::Cutter;

/// One way in which programs print records. It is made anew for each text, and may remember what it has seen there.
trait Syntax: Default {
    /// Cuts one record or more, from [`Cutter::start`] on. If the text there is of another syntax, it returns false.
    /// Over a whole text, its time must be linear.
    fn cut(&mut self, cpu: Cpu, cutter: &mut Cutter<'_>) -> bool;
}

/// Makes one syntax of several, with no call through a pointer, so that all are compiled for the vector instructions.
macro_rules! syntaxes {
    ($($name:ident: $syntax:ty,)*) => {
        #[derive(Default)]
        struct Syntaxes {
            $($name: $syntax,)*
        }

        impl Syntax for Syntaxes {
            #[inline(always)]
            fn cut(&mut self, cpu: Cpu, cutter: &mut Cutter<'_>) -> bool {
                $(self.$name.cut(cpu, cutter))||*
            }
        }
    };
}

// In the order in which they are asked. The last takes anything.
syntaxes! {
    sql: sql::Sql,
    table: table::Tables,
    log: log::Log,
}

/// Cuts `text`, with at most `max_columns` columns; `None` if the fields are too dense to keep. If it `glues`, there are
/// fewer fields, which are a little harder to predict.
pub(crate) fn cut(text: &[u8], max_columns: usize, glues: bool) -> Option<Records> {
    let (mut cutter, mut syntaxes) = (Cutter::new(text, max_columns), Syntaxes::default());
    dispatch(
        #[inline(always)]
        |cpu| while !cutter.is_done() && syntaxes.cut(cpu, &mut cutter) {},
    );
    cutter.finish(glues)
}
