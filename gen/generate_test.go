package gen_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/movercheck/movercheck"
)

func TestGenerateWritesOnlyWhatHolds(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	m.write("model.go", []byte(`package model

type State struct{ On bool }

//mover:action
func (s *State) Flip() { s.On = !s.On }

func (s *State) Off() bool { return !s.On }
`))
	holds := m.write("holds.yaml", []byte("version: 1\nmodel: .\nmovers: {Flip: both}\n"))
	refuted := m.write("refuted.yaml", []byte("version: 1\nmodel: .\ninvariants: [Off]\n"))
	out := filepath.Join(m.dir, "lamp")
	written := func() bool {
		_, err := os.Stat(out)
		return err == nil
	}
	for _, options := range []movercheck.Options{{NoReduce: true}, {Scope: []string{"int=1"}}} {
		if _, err := movercheck.Generate(t.Context(), options, holds, out); err == nil || written() {
			t.Errorf("%+v was accepted", options)
		}
	}
	for _, proof := range []string{refuted, holds} {
		report, err := movercheck.Generate(t.Context(), movercheck.Options{}, proof, out)
		if want := proof == holds; err != nil || report.Passed() != want || written() != want {
			t.Errorf("%s: written is %v; %v\n%v", stem(proof), written(), err, report)
		}
	}
}
