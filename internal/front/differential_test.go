package front_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/front/testdata/orset"
	"github.com/movercheck/movercheck/internal/front/testdata/tricky"
	"github.com/movercheck/movercheck/internal/ir"
)

const (
	keys   = 3
	trials = 500
)

func TestLoweredCodeMeansWhatGoDoes(t *testing.T) {
	actions.SetValues[tricky.Key](0, 1, 2)
	model := load(t, front.Request{Model: "testdata/tricky"})
	compareWithGo[tricky.State](t, model, ir.Scope{model.Scalars["Key"]: {Exact: true, Count: keys}})
}

// compareWithGo runs each action both ways, from random states with random arguments.
func compareWithGo[State any](t *testing.T, model *ir.Model, scope ir.Scope) {
	t.Helper()
	for _, fn := range model.Funcs {
		t.Run(fn.Name, func(t *testing.T) {
			returned := 0
			for seed := range uint64(trials) {
				random := rand.New(rand.NewPCG(seed, 0))
				native := reflect.ValueOf(new(State))
				randomize(random, native.Elem())
				method := native.MethodByName(fn.Name)
				var args []reflect.Value
				for param := range method.Type().Ins() {
					args = append(args, reflect.New(param).Elem())
					randomize(random, args[len(args)-1])
				}
				state := encodeAll(fieldsOf(native.Elem()), model.Fields)
				got := describe(model, fn, eval.Outcomes(scope, model.Fields, fn, state, encodeAll(args, fn.Params)))
				want, ok := runNatively(func() string {
					results := encodeAll(method.Call(args), fn.Results)
					return describe(model, fn, []eval.Outcome{{State: encodeAll(fieldsOf(native.Elem()), model.Fields), Results: results}})
				})
				if got != want {
					t.Fatalf("seed %d, arguments %v\nfrom %s\n IR: %s\n Go: %s", seed, args, format(model.Fields, state), got, want)
				}
				if ok {
					returned++
				}
			}
			if returned < trials/50 {
				t.Errorf("only %d calls returned", returned)
			}
		})
	}
}

func runNatively(run func() string) (outcome string, returned bool) {
	defer func() {
		cause := recover()
		switch err, _ := cause.(error); {
		case errors.Is(err, actions.ErrBlocked):
			outcome = "waits"
		case errors.Is(err, actions.ErrGate):
			outcome = "fails its gate"
		case cause != nil:
			outcome = "panics"
		}
	}()
	return run(), true
}

func describe(model *ir.Model, fn *ir.Func, outcomes []eval.Outcome) string {
	switch {
	case len(outcomes) == 0:
		return "waits"
	case len(outcomes) > 1:
		return "chooses"
	case outcomes[0].Failure == nil:
		return format(fn.Results, outcomes[0].Results) + format(model.Fields, outcomes[0].State)
	case outcomes[0].Failure.Cause == ir.Gate:
		return "fails its gate"
	}
	return "panics"
}

func format(vars []*ir.Var, values []ir.Value) (text string) {
	for i, v := range vars {
		text += fmt.Sprintf("%s=%s ", v.Name, v.Type.Format(values[i]))
	}
	return text
}

func fieldsOf(v reflect.Value) (fields []reflect.Value) {
	for _, field := range v.Fields() {
		fields = append(fields, field)
	}
	return fields
}

func randomize(random *rand.Rand, v reflect.Value) {
	edges := []int64{-1, -2, 7, 8, 63, 64, 127, -128, 255, math.MaxInt64, math.MinInt64, random.Int64()}
	n := random.Int64N(4)
	if random.IntN(3) == 0 {
		n = edges[random.IntN(len(edges))]
	}
	switch target := v.Addr().Interface().(type) {
	case *tricky.Key:
		*target = tricky.Key(random.IntN(keys))
	case *actions.Set[tricky.Key]:
		for range random.IntN(4) {
			target.Add(tricky.Key(random.IntN(keys)))
		}
	case *actions.Set[orset.Tag]:
		for range random.IntN(3) {
			target.Add(orset.Tag{Element: orset.Element(random.IntN(2))})
		}
	case *actions.Seq[int8]:
		for range random.IntN(4) {
			target.Append(int8(random.IntN(3)))
		}
	default:
		randomizeByKind(random, v, n)
	}
}

func randomizeByKind(random *rand.Rand, v reflect.Value, n int64) {
	switch kind := v.Kind(); {
	case v.CanInt():
		v.SetInt(n)
	case v.CanUint():
		v.SetUint(uint64(n))
	case kind == reflect.Bool:
		v.SetBool(n%2 == 0)
	case kind == reflect.String:
		v.SetString([]string{"", "a", "b", "ab"}[n&3])
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		randomize(random, v.Elem())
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
			key, item := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			randomize(random, key)
			randomize(random, item)
			v.SetMapIndex(key, item)
		}
	}
}

func encodeAll(values []reflect.Value, vars []*ir.Var) []ir.Value {
	encoded := make([]ir.Value, len(vars))
	for i, v := range vars {
		encoded[i] = encode(values[i], v.Type)
	}
	return encoded
}

func encode(v reflect.Value, t *ir.Type) (encoded ir.Value) {
	if v = reflect.Indirect(v); t.IsSet || t.Kind == ir.KindSeq {
		v = v.Field(0)
	}
	switch {
	case v.CanInt():
		encoded.Int = v.Int()
	case v.CanUint():
		encoded.Int = int64(v.Uint())
	case t.Kind == ir.KindBool:
		encoded = ir.BoolValue(v.Bool())
	case t.Kind == ir.KindString:
		encoded.Str = v.String()
	case t.Kind == ir.KindStruct:
		for i, field := range t.Fields {
			encoded.Items = append(encoded.Items, encode(v.Field(i), field.Type))
		}
	case t.Kind == ir.KindMap:
		for key, item := range v.Seq2() {
			encoded = encoded.With(t, encode(key, t.Key), encode(item, t.Elem))
		}
	default:
		for i := range v.Len() {
			encoded.Items = append(encoded.Items, encode(v.Index(i), t.Elem))
		}
	}
	return encoded
}
