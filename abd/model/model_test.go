package model_test

import (
	"testing"

	"github.com/movercheck/movercheck/abd/model"
	"github.com/movercheck/movercheck/actions"
)

func TestRunsAsPlainGo(t *testing.T) {
	actions.SetValues[model.Replica](0, 1, 2)
	s := &model.State{Mem: map[model.Replica]model.Stamped{}}
	s.Start()
	if got := s.Read(); got != "" {
		t.Errorf("the first read gives %q", got)
	}
	for _, v := range []model.Value{"a", "b", "a"} {
		if s.Write(v); s.Read() != v || !s.DoneIsHeld() {
			t.Errorf("after Write(%q) the replicas hold %v", v, s.Mem)
		}
	}
}
