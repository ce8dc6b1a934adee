package orset

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/crdt/orset/model"
	"github.com/movercheck/movercheck/internal/testkit/servicetest"
	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/wire"
)

// Each replica applies a prefix of one log, which is a causal order.
func TestHandlersAgreeWithTheModel(t *testing.T) {
	type effect struct {
		serve service.Handler[state]
		args  []byte
		model func(*model.State)
	}
	elements := []Element{"", "a", "b"}
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		var got [3]state
		var want [3]model.State
		var applied [3]int
		for r := range got {
			got[r].Tags, want[r].Tags = map[Element]actions.Set[Tag]{}, map[model.Element]actions.Set[model.Tag]{}
		}
		var log []effect
		for i := range 100 {
			r, e, what := random.IntN(3), elements[random.IntN(3)], fmt.Sprintf("seed %d, step %d", seed, i)
			var out wire.Writer
			switch kind := random.IntN(8); {
			case kind == 0:
				servicetest.InStep(t, func(step *service.Step) error {
					added, tag, err := add(step, e)
					same, _ := want[r].Add(model.Element(e)) // any fresh tag will do
					wire.WriteString(&out, added)
					wire.WriteUint(&out, tag)
					log = append(log, effect{serveInsert, out.Bytes(), func(s *model.State) { s.Insert(same, model.Tag(tag)) }})
					return err
				})
			case kind == 1:
				removed, tags := got[r].remove(e)
				same, sameTags := want[r].Remove(model.Element(e))
				servicetest.Alike(t, what, []any{removed, tags}, []any{same, sameTags})
				wire.WriteString(&out, removed)
				writeTagSet(&out, tags)
				log = append(log, effect{serveErase, out.Bytes(), func(s *model.State) { s.Erase(same, sameTags) }})
			case applied[r] < len(log):
				next := log[applied[r]]
				applied[r]++
				servicetest.Must(t, next.serve(&got[r], nil, wire.NewReader(next.args), nil))
				next.model(&want[r])
			}
			servicetest.Alike(t, what, []any{got[r], got[r].lookup(e)}, []any{want[r], want[r].Lookup(model.Element(e))})
		}
	}
}

func TestReplicasConverge(t *testing.T) {
	replicas, ctx := servicetest.StartThree(t, Host), t.Context()
	has := func(e Element) func(*Service) (bool, error) {
		return func(s *Service) (bool, error) { return s.Lookup(ctx, "k", e) }
	}
	servicetest.Must(t, replicas[0].Add(ctx, "k", "a"))
	servicetest.Must(t, replicas[0].Add(ctx, "k", "b"))
	servicetest.Await(t, replicas, true, has("b"))
	servicetest.Must(t, replicas[1].Remove(ctx, "k", "a"))
	servicetest.Await(t, replicas, false, has("a"))
	servicetest.Must(t, replicas[2].Add(ctx, "k", "a"))
	servicetest.Await(t, replicas, true, has("a"))
	servicetest.Await(t, replicas, true, has("b"))
}

// A new schema makes every member refuse the data that it has stored.
func TestSchemaIsStable(t *testing.T) {
	if serviceName != "orset" || schema != "f56e01d317ac3d90" {
		t.Errorf("the service is %s, with the schema %s", serviceName, schema)
	}
}
