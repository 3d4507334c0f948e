//! SUMO's matrices in XML. Each id of an `interval` or an `actorConfig` names one.

use std::collections::BTreeMap;
use std::path::Path;

use wardrop_scenario::leave_out::LeaveOut;
use wardrop_tables::fault::{Fault, Faults};

use super::context::{Context, Entry, Matrix, unknown_zone};
use crate::findings::Findings;
use crate::items::Grammar;
use crate::relations::{self, Relation};

const GRAMMAR: Grammar = Grammar { groups: "data meandata demand", keyed: &[] };

pub(super) fn read(
    path: &Path,
    context: &Context<'_>,
    faults: &mut Faults,
) -> Result<Vec<Matrix>, Fault> {
    let (mut findings, mut matrices) = (Findings::new(relations::VOCABULARY), Vec::<Matrix>::new());
    let (mut name_at, mut are_side_by_side) = (BTreeMap::new(), false);
    GRAMMAR.each_item(path, &mut findings, &mut |item, _| {
        let name = item.text("id").unwrap_or_default();
        for Relation { item, ends, period, volume } in relations::of(&item)? {
            let [origin, destination] = ends.map(|end| {
                let id = item.required(end)?;
                context.zone(id).ok_or_else(|| item.place(unknown_zone(id)))
            });
            let entry = Entry { period: Some(period), ..Entry::new(origin?, destination?, volume) };
            let at = matrices.iter().rposition(|own| own.name == name).unwrap_or_else(|| {
                let (file, name) = (path.display().to_string(), name.into());
                matrices.push(Matrix { file, name, ..Matrix::default() });
                matrices.len() - 1
            });
            matrices[at].entries.push(entry);
            are_side_by_side |= *name_at.entry(period.start.to_bits()).or_insert(at) != at;
        }
        Ok(())
    })?;
    findings.account.close(&LeaveOut::default(), &mut findings.faults, &mut Vec::new());
    let has_errors = findings.faults.has_errors();
    faults.append(findings.faults);
    // Ids that only number the periods leave nothing to choose.
    let is_one = !matrices.is_empty() && !are_side_by_side && context.options.tables.is_empty();
    if is_one || has_errors {
        return Ok(matrices);
    }
    let names: Vec<&str> = matrices.iter().map(|matrix| &matrix.name[..]).collect();
    let chosen = context.choose(&names).map_err(|fault| fault.in_file(path))?;
    Ok(chosen.into_iter().map(|at| std::mem::take(&mut matrices[at])).collect())
}
