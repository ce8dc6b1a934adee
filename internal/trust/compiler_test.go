package trust

import (
	"flag"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
)

var goPrograms = flag.Uint64("go-programs", 60, "how many random Go programs to compile")

const (
	callsEach  = 24  // of a program, one after another on the same state
	compileSet = 200 // programs that are compiled together
)

// driver prints the outcome of each call. A panic starts the state afresh.
const driver = `package main

import (
	"fmt"

	"example.com/model"
)

type call struct{ a int64; b uint8; c int32 }

func try(action func(*model.State, int64, uint8, int32) (uint64, string), calls ...call) {
	var s *model.State
	for _, c := range calls {
		if s == nil {
			s = &model.State{Map: map[model.Key]int64{}, Grid: map[model.Key]model.Point{}}
		}
		func() {
			defer func() {
				if recover() != nil {
					s = nil
					fmt.Println("panics")
				}
			}()
			fmt.Println(action(s, c.a, c.b, c.c))
		}()
	}
}

func main() {
%s}
`

// A random program that the front end accepts gives the same results as IR and compiled by Go.
func TestRandomGoMeansWhatTheCompilerMakesOfIt(t *testing.T) {
	dir, counts := module(t, map[string]string{"model.go": subsetBase}), tally{}
	for first, end := *firstSeed, *firstSeed+*goPrograms; first < end && !t.Failed(); first += compileSet {
		var sources, lowered []string
		var calls strings.Builder
		for seed := first; seed < min(first+compileSet, end); seed++ {
			d, name := newDice(seed, 4), fmt.Sprint("F", seed)
			source := randomAction(d, name)
			model, err := loader.Load(t.Context(), front.Request{Model: ".", Dir: dir, Replace: []front.Source{{Text: source}}})
			if err != nil {
				mustBeBadInput(t, err, source)
				counts.add("programs refused")
				continue
			}
			counts.add("programs compared")
			fmt.Fprintf(&calls, "try((*model.State).%s", name)
			state := eval.ZeroState(model.Fields)
			for range callsEach {
				a, b, c := randomInt(d), uint8(randomInt(d)), int32(randomInt(d))
				fmt.Fprintf(&calls, ", call{%d, %d, %d}", a, b, c)
				var outcome string
				outcome, state = interpret(model, state, []ir.Value{{Int: a}, {Int: int64(b)}, {Int: int64(c)}})
				lowered = append(lowered, outcome)
			}
			calls.WriteString(")\n")
			sources = append(sources, source)
		}
		compiled := compileAndRun(t, strings.Join(sources, "\n"), calls.String())
		if len(compiled) != len(lowered) {
			t.Fatalf("%d calls gave %d outcomes", len(lowered), len(compiled))
		}
		for i, want := range compiled {
			if lowered[i] != want {
				t.Fatalf("call %d gives %s as IR, and %s compiled:\n%s", i%callsEach, lowered[i], want, sources[i/callsEach])
			}
			counts.add(map[bool]string{true: "calls that panic", false: "calls that return"}[want == "panics"])
		}
	}
	counts.log(t)
	if counts["programs compared"] < 4*counts["programs refused"] || counts["calls that return"] < counts["calls that panic"] || counts["calls that panic"] == 0 {
		t.Error("the programs are too one-sided")
	}
}

func randomInt(d dice) int64 {
	values := []int64{0, 1, 2, 3, -1, 64, 127, -128, math.MinInt32, math.MinInt64, math.MaxInt64, d.Int64N(100), d.Int64(), -d.Int64()}
	return values[d.IntN(len(values))]
}

// interpret makes one call on the reference evaluator, and words its outcome as the driver does.
func interpret(model *ir.Model, state, args []ir.Value) (string, []ir.Value) {
	outcomes := eval.Outcomes(ir.Scope{model.Scalars["Key"]: {Exact: true, Count: 4}}, model.Fields, model.Funcs[0], state, args)
	if len(outcomes) != 1 {
		return fmt.Sprint(len(outcomes), " outcomes"), state
	} else if outcomes[0].Failure != nil {
		return "panics", eval.ZeroState(model.Fields)
	}
	results := outcomes[0].Results
	return fmt.Sprint(uint64(results[0].Int), " ", results[1].Str), outcomes[0].State
}

func compileAndRun(t *testing.T, actions, calls string) []string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", "run", "./driver")
	command.Dir = module(t, map[string]string{"model.go": subsetBase + actions, "driver/main.go": fmt.Sprintf(driver, calls)})
	var complaints strings.Builder
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &complaints)
	}
	return slices.DeleteFunc(strings.Split(string(output), "\n"), func(line string) bool { return line == "" })
}
