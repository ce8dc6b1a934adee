package testgen

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/explain"
	"github.com/movercheck/movercheck/internal/obligation"
)

var thorough = flag.Bool("thorough", false, "run every form of every lesson's test, and write a test for every pitfall and every case of the rules")

var (
	plainOnly   = form{replays: true}
	checkerOnly = form{asks: true}
	both        = form{replays: true, asks: true}
)

func (m *module) generator(checked *check.Checked, id string) *generator {
	m.Helper()
	i := slices.IndexFunc(checked.Items, func(item check.Item) bool {
		return item.Entry.Verdict == obligation.Refuted && (id == "" || item.Entry.ID == id)
	})
	if i < 0 {
		m.Fatalf("%s is not refuted:\n%s", id, check.ReportOf([]*check.Checked{checked}).Text())
	}
	r := Request{Checked: checked, Item: checked.Items[i]}
	return &generator{Request: r, path: fileName(r), pkg: "model", proof: "proof.yaml", replay: replayOf(r)}
}

func TestWrittenTestsFailUntilTheMend(t *testing.T) {
	m := newModule(t)
	m.addLessons()
	m.addAwkwardModels()
	m.run()
}

// addLessons has a counterexample to each rule that can refute.
func (m *module) addLessons() {
	inPlainGo := strings.Fields("invariant abstraction commutativity gate-preservation failure-preservation nonblocking idempotence refinement safety")
	// Each run of the checker starts the go command, so only one of each kind runs by default.
	quick := strings.Fields("linearity liveness convergence")
	for _, lesson := range explain.Lessons() {
		if lesson.Rule == "vacuity" {
			continue
		}
		filesOf := func(l explain.Lesson) map[string]string {
			return map[string]string{"model.go": l.Model, "proof.yaml": l.Proof}
		}
		m.write(lesson.Rule+"/model.go", lesson.Model)
		g := m.generator(m.inspect(m.write(lesson.Rule+"/proof.yaml", lesson.Proof))[0], "")
		if plain := g.replay != nil; plain != slices.Contains(inPlainGo, lesson.Rule) {
			m.Errorf("%s: a plain replay is possible: %v", lesson.Rule, plain)
		}
		pair := func(name string, f form, run bool) {
			m.add(lesson.Rule+"-"+name+"-broken", g, f, filesOf(lesson), written{red: g.Item.Entry.Message, run: run})
			if run {
				m.add(lesson.Rule+"-"+name+"-mended", g, f, filesOf(lesson.Mended()), written{run: true})
			}
		}
		if g.replay == nil {
			pair("checker", checkerOnly, *thorough || slices.Contains(quick, lesson.Rule))
			continue
		}
		pair("plain", plainOnly, true)
		if lesson.Rule == "commutativity" || *thorough {
			pair("both", both, true)
		}
		if lesson.Rule == "commutativity" {
			dropped, renamed := lesson, lesson
			dropped.Proof = strings.Replace(lesson.Proof, "{Read: right}", "{}\nidempotent: [Read]", 1)
			renamed.Proof = strings.Replace(lesson.Proof, "movers: {Read: right}", "layers: [{name: other, movers: {Read: right}}]", 1)
			m.add("claim-dropped", g, both, filesOf(dropped), written{run: true})
			excused := filesOf(lesson)
			excused["model.go"] += "\nfunc (s *State) Never() bool { return false }\n"
			excused["proof.yaml"] += "\ninvariants: [Never]\n"
			m.add("false-invariant", g, both, excused, written{red: "rests on layer1/invariant/Never/start", run: true})
			m.add("layer-renamed", g, both, filesOf(renamed), written{red: "other/commutativity/Read/Write is refuted", run: true})
		}
	}
}

func (m *module) addAwkwardModels() {
	archive, err := txtar.ParseFile("testdata/awkward.txtar")
	m.check(err)
	files, paths := map[string]string{}, []string{}
	for _, file := range archive.Files {
		files[file.Name] = string(file.Data)
		if filepath.Ext(file.Name) == ".mend" {
			name := strings.TrimSuffix(file.Name, ".mend") + ".yaml"
			paths = append(paths, m.write("awkward/"+name, files[name]+files["base.yaml"]+"version: 1\nmodel: .\n"))
		}
	}
	model := files["model.go"]
	m.write("awkward/model.go", model)
	for _, checked := range m.inspect(paths...) {
		name := strings.TrimSuffix(filepath.Base(checked.Report.File), ".yaml")
		g := m.generator(checked, strings.Fields(files[name+".yaml"])[1])
		before, after, _ := strings.Cut(strings.TrimSpace(files[name+".mend"]), " => ")
		if g.replay == nil {
			m.Errorf("%s has no plain replay", name)
			continue
		}
		m.add(name+"-broken", g, plainOnly, map[string]string{"model.go": model}, written{red: g.Item.Entry.Message, run: true})
		m.add(name+"-mended", g, plainOnly, map[string]string{"model.go": strings.Replace(model, before, after, 1)}, written{run: true})
	}
}

func TestWriteLeavesAnotherFileAlone(t *testing.T) {
	file := &File{Path: filepath.Join(t.TempDir(), "a_test.go"), Source: []byte("package a\n")}
	for range 2 {
		if err := file.Write(); err != nil {
			t.Fatal(err)
		}
	}
	err := (&File{Path: file.Path, Source: []byte("package b\n")}).Write()
	if text, _ := os.ReadFile(file.Path); !check.IsBadInput(err) || string(text) != "package a\n" {
		t.Errorf("got %v, and the file has %q", err, text)
	}
}
