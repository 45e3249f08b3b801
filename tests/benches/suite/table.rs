//! Results as Markdown.

use std::fmt;

use crate::measure::Cost;

pub(crate) struct Table {
    title: String,
    rows: Vec<Vec<String>>,
    ratios: Vec<f64>,
}

impl Table {
    pub(crate) fn new(title: &str, headings: &[&str]) -> Self {
        let rows = vec![headings.iter().map(|heading| heading.to_string()).collect()];
        Self { title: title.into(), rows, ratios: Vec::new() }
    }

    /// A table for [`Self::compare`].
    pub(crate) fn against(title: &str, subject: &str, peer: &str) -> Self {
        Self::new(
            title,
            &[
                subject,
                "Coal ms",
                &format!("{peer} ms"),
                "ratio",
                "Coal MiB",
                &format!("{peer} MiB"),
            ],
        )
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    pub(crate) fn compare(&mut self, name: &str, ours: &Cost, peer: Option<&Cost>) {
        let ratio = peer.map(|peer| ours.seconds / peer.seconds);
        self.ratios.extend(ratio);
        self.row([
            name.into(),
            milliseconds(ours),
            peer.map(milliseconds).unwrap_or_default(),
            ratio.map(|ratio| format!("{ratio:.2}")).unwrap_or_default(),
            mebibytes(ours),
            peer.map(mebibytes).unwrap_or_default(),
        ]);
    }
}

pub(crate) fn milliseconds(cost: &Cost) -> String {
    format!("{:.*}", if cost.seconds < 0.01 { 2 } else { 0 }, cost.seconds * 1e3)
}

pub(crate) fn mebibytes(cost: &Cost) -> String {
    format!("{:.0}", cost.mebibytes)
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "### {}\n", self.title)?;
        for (index, row) in self.rows.iter().enumerate() {
            writeln!(f, "| {} |", row.join(" | "))?;
            if index == 0 {
                writeln!(f, "|---|{}", "--:|".repeat(row.len() - 1))?;
            }
        }
        if self.ratios.len() > 1 {
            let mean =
                self.ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / self.ratios.len() as f64;
            writeln!(f, "\nGeometric mean of the ratios: {:.2}.", mean.exp())?;
        }
        Ok(())
    }
}
