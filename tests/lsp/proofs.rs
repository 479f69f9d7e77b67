//! The lens on a property, and the proof that it starts.

use super::{Editor, PRELUDE};
use serde_json::{Value, json};

impl Editor {
    fn lens(&mut self, name: &str) -> Value {
        self.ask_of("codeLens", name)[0]["command"].clone()
    }

    fn start_proof(&mut self, name: &str) {
        let command = self.lens(name);
        assert_eq!(command["title"], "Prove");
        self.told.clear();
        self.ask("workspace/executeCommand", command);
    }

    /// Gives the parameters of the first such news of progress.
    fn await_progress(&mut self, kind: &str) -> Value {
        loop {
            match self
                .told
                .iter()
                .find(|it| it["params"]["value"]["kind"] == kind)
            {
                Some(found) => return found["params"].clone(),
                None => drop(self.receive()),
            }
        }
    }

    fn was_told(&self, method: &str) -> bool {
        self.told.iter().any(|it| it["method"] == method)
    }
}

#[test]
fn a_lens_proves_its_property() {
    let mut editor =
        Editor::with("$property\nfunction same(x : bits(8)) -> bool = x + 0x00 == x\n");
    for (addend, title, problems) in [
        ("0x00", "Proved", &[][..]),
        ("0x01", "Refuted", &["a.sail:4 refuted-property"]),
    ] {
        editor.replace("a.sail", "0x00", addend);
        editor.start_proof("a.sail");
        assert_eq!(
            editor.await_progress("begin")["value"]["title"],
            "Proving same"
        );
        assert_eq!(
            editor.await_progress("end")["value"]["message"],
            title.to_lowercase()
        );
        assert_eq!(editor.lens("a.sail")["title"], title);
        assert_eq!(editor.problems(), problems);
    }
    editor.replace("a.sail", "0x01", "0x02");
    assert_eq!(editor.problems(), [""; 0]);
}

#[test]
fn a_verdict_is_taken_back_when_another_file_changes() {
    let model = format!("{PRELUDE}function zero() -> bits(8) = 0x00\n");
    let mut editor = Editor::start(&[
        ("m.sail_project", "model { files model.sail }"),
        ("model.sail", &model),
        ("p/p.sail_project", "proofs { requires model files p.sail }"),
        (
            "p/p.sail",
            "$property\nfunction same(x : bits(8)) -> bool = x + zero() == x\n",
        ),
    ]);
    editor.open("p/p.sail");
    for is_open in [false, true] {
        std::fs::write(editor.root.join("model.sail"), &model).unwrap();
        editor.start_proof("p/p.sail");
        editor.await_progress("end");
        assert_eq!(editor.lens("p/p.sail")["title"], "Proved");
        editor.told.clear();
        if is_open {
            editor.open("model.sail");
            editor.replace("model.sail", "0x00", "0x01");
        } else {
            std::fs::write(
                editor.root.join("model.sail"),
                model.replace("0x00", "0x0 @ 0x1"),
            )
            .unwrap();
        }
        assert_eq!(editor.lens("p/p.sail")["title"], "Prove");
        assert!(editor.was_told("workspace/codeLens/refresh"));
    }
}

/// No solver finds the factors in time, or that there are none.
const HARD: &str = "$property\nfunction prime(x : bits(128), y : bits(128)) -> bool =\n  \
    unsigned(x) < 2 | unsigned(y) < 2 | unsigned(x) * unsigned(y) != 170141183460469231731687303715884105727\n";

#[test]
fn a_proof_shows_its_progress_until_it_is_given_up() {
    let mut editor = Editor::with(HARD);
    editor.start_proof("a.sail");
    let token = editor.await_progress("report")["token"].clone();
    assert_eq!(editor.lens("a.sail")["title"], "Proving...");
    editor.notify("window/workDoneProgress/cancel", json!({"token": token}));
    assert_eq!(
        editor.await_progress("end")["value"]["message"],
        "cancelled"
    );

    editor.start_proof("a.sail");
    editor.replace("a.sail", "< 2", "< 3");
    let end = editor.await_progress("end");
    assert_eq!(
        end["value"]["message"],
        "stopped, because the text has changed"
    );
    assert_eq!(editor.lens("a.sail")["title"], "Prove");
    assert!(!editor.was_told("window/showMessage"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_proof_that_is_given_up_leaves_no_thread() {
    let mut editor = Editor::with(HARD);
    editor.settle();
    let tasks = format!("/proc/{}/task", editor.server.id());
    let threads = || std::fs::read_dir(&tasks).unwrap().count();
    let idle = threads();
    editor.start_proof("a.sail");
    editor.await_progress("report");
    assert!(threads() > idle);
    editor.close("a.sail");
    editor.await_progress("end");
    // Left alone, the proof would run for twice as long as this waits.
    let has_stopped = (0..300).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        threads() <= idle
    });
    assert!(has_stopped);
}
