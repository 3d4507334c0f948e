//! Lost trips stand beside every mean.

use wardrop_kit::Folder;

const LOST: &str = "900 of 1,000 trips lost (900 without a path)";

#[test]
fn the_closing_lines_the_pages_and_the_skims_give_the_lost_trips() {
    // No road leads back from b to a.
    let folder = Folder::with_roads(&["ab,a,b,500,"], "a,b,100,0,900\nb,a,900,0,900");
    let why = "90.0% of the trips have no path, and at most 0.5% may";
    folder.wardrop("run roads -o cut --report").with(3).says("Not converged").says(why).says(LOST);
    folder.wardrop("run roads -o cut --report -q").with(3).says(why);
    let page = folder.read("cut/report.html");
    assert!(page.contains(why) && page.contains(&format!("min; {LOST}")));
    folder.wardrop("export skims cut -o skims.csv").with(0).says(LOST);

    folder.write("roads/link.csv", folder.read("roads/link.csv") + "ba,b,a,5000,,36,3\n");
    assert!(!folder.wardrop("run roads -o whole").with(0).stdout.contains("lost"));
    folder.wardrop("report whole cut -o both.html").with(0);
    let page = folder.read("both.html");
    for words in [why, "trips lost 0 → 900", "The runs lose different trips", "no mean to compare"]
    {
        assert!(page.contains(words), "{words}");
    }
}
