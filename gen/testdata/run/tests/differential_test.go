package tests

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/service"

	awkward "example.com/m/awkward"
	awkwardinlined "example.com/m/awkward/inlined"
	awkwardkept "example.com/m/awkward/kept"
	"example.com/m/tricky"
	trickyinlined "example.com/m/tricky/inlined"
	trickykept "example.com/m/tricky/kept"
)

type generated interface{ Peek(func(any)) error }

func TestCodeMeansWhatTheModelDoes(t *testing.T) {
	actions.SetValues[tricky.Key](0, 1, 2)
	t.Run("tricky/kept", func(t *testing.T) { compare[tricky.State](t, trickykept.New()) })
	t.Run("tricky/inlined", func(t *testing.T) { compare[tricky.State](t, trickyinlined.New()) })
	t.Run("awkward/kept", func(t *testing.T) { compare[awkward.State](t, awkwardkept.New()) })
	t.Run("awkward/inlined", func(t *testing.T) { compare[awkward.State](t, awkwardinlined.New()) })
}

// impatient lets a step run once, and not wait.
type impatient struct{ context.Context }

func (impatient) Err() error { return nil }

// compare runs each method both ways, from the same random states with the same random arguments.
func compare[State any](t *testing.T, code generated) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for method := range reflect.TypeFor[*State]().Methods() {
		returned, failed := 0, false
		for seed := uint64(0); seed < 500 && !failed; seed++ {
			model, random := new(State), rand.New(rand.NewPCG(seed, 0))
			randomize(random, reflect.ValueOf(model).Elem())
			before := show(reflect.ValueOf(model).Elem())
			want, shown := callModel(random, reflect.ValueOf(model).MethodByName(method.Name))
			if strings.HasPrefix(want, "returns") {
				want, returned = want+show(reflect.ValueOf(model).Elem()), returned+1
			} else {
				want += before // a step that fails has no effect
			}

			random = rand.New(rand.NewPCG(seed, 0))
			must(t, code.Peek(func(s any) { randomize(random, reflect.ValueOf(s).Elem()) }))
			ctx := t.Context()
			if strings.HasPrefix(want, "waits") {
				ctx = impatient{ended}
			}
			got := callCode(ctx, random, reflect.ValueOf(code).MethodByName(method.Name))
			must(t, code.Peek(func(s any) { got += show(reflect.ValueOf(s).Elem()) }))
			if failed = got != want; failed {
				t.Errorf("%s%s, seed %d\n from %s\n code %s\nmodel %s", method.Name, shown, seed, before, got, want)
			}
		}
		if returned < 10 && !failed {
			t.Errorf("only %d calls of %s returned", returned, method.Name)
		}
	}
}

func arguments(random *rand.Rand, method reflect.Value, args ...reflect.Value) []reflect.Value {
	for i := len(args); i < method.Type().NumIn(); i++ {
		args = append(args, reflect.New(method.Type().In(i)).Elem())
		randomize(random, args[i])
	}
	return args
}

func callModel(random *rand.Rand, method reflect.Value) (outcome, shown string) {
	defer func() {
		cause := recover()
		if err, _ := cause.(error); errors.Is(err, actions.ErrBlocked) {
			outcome = "waits "
		} else if cause != nil {
			outcome = "fails "
		}
	}()
	args := arguments(random, method)
	shown = show(args...)
	return "returns " + show(method.Call(args)...), shown
}

func callCode(ctx context.Context, random *rand.Rand, method reflect.Value) string {
	results := method.Call(arguments(random, method, reflect.ValueOf(ctx)))
	switch err, _ := results[len(results)-1].Interface().(error); {
	case errors.Is(err, service.ErrBlocked):
		return "waits "
	case errors.Is(err, service.ErrGate):
		return "fails "
	case err != nil:
		return err.Error()
	}
	return "returns " + show(results[:len(results)-1]...)
}

// randomize goes by shape alone, so it fills the model's types and the code's alike.
func randomize(random *rand.Rand, v reflect.Value) {
	edges := []int64{-1, -2, 4, 7, 8, 63, 64, 127, -128, 255, math.MaxInt64, math.MinInt64, random.Int64()}
	n := random.Int64N(4)
	if random.IntN(3) == 0 {
		n = edges[random.IntN(len(edges))]
	}
	some := func(t reflect.Type) reflect.Value {
		item := reflect.New(t).Elem()
		randomize(random, item)
		return item
	}
	v.SetZero()
	switch kind, name := v.Kind(), v.Type().Name(); {
	case name == "Key":
		v.SetInt(random.Int64N(3))
	case strings.HasPrefix(name, "Set["), strings.HasPrefix(name, "Seq["):
		add := v.Addr().MethodByName(map[string]string{"Set": "Add", "Seq": "Append"}[name[:3]])
		for range random.IntN(4) {
			add.Call([]reflect.Value{some(add.Type().In(0))})
		}
	case v.CanInt():
		v.SetInt(n)
	case v.CanUint():
		v.SetUint(uint64(n))
	case kind == reflect.Bool:
		v.SetBool(n%2 == 0)
	case kind == reflect.String:
		v.SetString([]string{"", "a", "b", "ab"}[n&3])
	case kind == reflect.Struct:
		for _, field := range v.Fields() {
			randomize(random, field)
		}
	case kind == reflect.Array:
		for i := range v.Len() {
			randomize(random, v.Index(i))
		}
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range random.IntN(4) {
			v.SetMapIndex(some(v.Type().Key()), some(v.Type().Elem()))
		}
	}
}

// show writes values without the names of their types, and maps without their zero entries.
func show(values ...reflect.Value) string {
	var parts []string
	for _, v := range values {
		var inner []reflect.Value
		switch v.Kind() {
		case reflect.Struct:
			for _, field := range v.Fields() {
				inner = append(inner, field)
			}
		case reflect.Array, reflect.Slice:
			for i := range v.Len() {
				inner = append(inner, v.Index(i))
			}
		case reflect.Map:
			var entries []string
			for key, item := range v.Seq2() {
				if !item.IsZero() {
					entries = append(entries, show(key, item))
				}
			}
			slices.Sort(entries)
			parts = append(parts, fmt.Sprint(entries))
			continue
		default:
			parts = append(parts, fmt.Sprintf("%#v", v))
			continue
		}
		parts = append(parts, show(inner...))
	}
	return "(" + strings.Join(parts, " ") + ")"
}
